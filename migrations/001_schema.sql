-- Names that start with an underscore are private.

-- What the access tables hold. It changes in the transaction that rewrites them.
CREATE TABLE _definition (
    one         boolean PRIMARY KEY DEFAULT true CHECK (one),
    version     bigint NOT NULL DEFAULT 0,   -- grows with every change, so that readers can cache the rest
    store_id    text,
    model_id    text,
    pinned      boolean NOT NULL DEFAULT false, -- the indexer does not follow the latest model
    model       text,                        -- the model as OpenFGA sent it
    tables      jsonb NOT NULL DEFAULT '[]', -- the catalog of access tables
    clock_param text NOT NULL DEFAULT '',
    clock_tick  interval NOT NULL DEFAULT '1 second',
    fingerprint text NOT NULL DEFAULT '',    -- of the rules that made the rows; empty when rows and mirror may disagree
    problem     text NOT NULL DEFAULT ''
);
INSERT INTO _definition DEFAULT VALUES;

-- How far the mirror and the rows have come.
CREATE TABLE _cursor (
    one                boolean PRIMARY KEY DEFAULT true CHECK (one),
    token              text NOT NULL DEFAULT '', -- every change before it is in the mirror
    start_time         timestamptz,              -- stands in for an empty token; NULL until the store has been read
    newest             timestamptz,              -- of the changes in the mirror
    synced_at          timestamptz,              -- holds for every subject that is not in _stale
    clock              timestamptz,              -- the time for which conditions were evaluated
    conditional_tuples bigint NOT NULL DEFAULT 0,
    skipped_ids        bigint NOT NULL DEFAULT 0,
    events_on          boolean NOT NULL DEFAULT false, -- whether the last leader kept the outbox
    event_seq          bigint NOT NULL DEFAULT 0,
    event_epoch        text NOT NULL DEFAULT left(md5(random()::text), 8) -- tells a recreated schema's events from its predecessor's
);
INSERT INTO _cursor DEFAULT VALUES;

-- The mirror: every tuple of the store, even those that the model rejects, since a later model can revive them.
CREATE TABLE _tuples (
    object    text COLLATE "C" NOT NULL, -- document:plan
    relation  text COLLATE "C" NOT NULL,
    subject   text COLLATE "C" NOT NULL, -- user:anne, user:* or team:sales#member
    condition text NOT NULL,
    context   text NOT NULL,
    PRIMARY KEY (object, relation, subject)
);

-- While a large change is written in steps: the subjects it touches ('user:*' for all of a type)...
CREATE TABLE _stale (
    subject   text COLLATE "C" PRIMARY KEY,
    synced_at timestamptz NOT NULL
);

-- ...and the objects whose rows may lag behind the mirror.
CREATE TABLE _pending (
    id       bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    table_id integer NOT NULL,
    objects  text[] NOT NULL
);

-- Events that NATS has not acknowledged yet.
CREATE TABLE _outbox (
    seq   bigint PRIMARY KEY,
    event text NOT NULL
);

-- Requests to the leader to compare every row with the mirror, after reading these tuples again.
CREATE TABLE _repairs (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    everything boolean NOT NULL, -- read the whole store again
    tuples     text[] NOT NULL
);

-- The one indexer that may write. Each change of holder raises the epoch, and every write checks it.
CREATE TABLE _lease (
    one        boolean PRIMARY KEY DEFAULT true CHECK (one),
    holder     text NOT NULL DEFAULT '',
    epoch      bigint NOT NULL DEFAULT 0,
    expires_at timestamptz NOT NULL DEFAULT '-infinity',
    backend    integer, -- the holder's connection, unless a pooler hides it; the lease ends with it
    activity   text NOT NULL DEFAULT ''
);
INSERT INTO _lease DEFAULT VALUES;

-- Every indexer that could take the lease.
CREATE TABLE _indexers (
    name       text PRIMARY KEY,
    expires_at timestamptz NOT NULL
);

-- Opens every writing transaction. The lock lasts until it ends, so a new leader comes strictly after the old one.
CREATE FUNCTION _fence(held bigint) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM pg_advisory_xact_lock('_lease'::regclass::oid::integer, 0);
    IF NOT EXISTS (SELECT FROM _lease WHERE epoch = held) THEN
        RAISE EXCEPTION 'another indexer has taken over this store';
    END IF;
END $$;

CREATE VIEW status AS
SELECT d.store_id,
       d.model_id,
       least(c.synced_at, (SELECT min(synced_at) FROM _stale)) AS synced_at,
       CASE WHEN d.problem <> '' THEN 'degraded'
            WHEN c.synced_at IS NULL THEN 'building'
            ELSE 'ready' END AS state,
       d.problem,
       ARRAY(SELECT (t ->> 'object_type') || '#' || r || coalesce('@' || nullif(t ->> 'subject_type', 'user'), '')
             FROM jsonb_array_elements(d.tables) t, jsonb_array_elements_text(t -> 'relations') r) AS indexed,
       d.tables -> 0 ->> 'layout' AS layout,
       d.clock_param,
       (SELECT count(*) FROM _stale) AS stale_users,
       c.conditional_tuples,
       c.skipped_ids,
       (SELECT count(*) FROM _outbox) AS outbox_depth,
       CASE WHEN l.expires_at > clock_timestamp() THEN l.holder END AS leader,
       CASE WHEN l.expires_at > clock_timestamp() THEN l.activity END AS activity
-- Each has one row. Unless told so, the planner multiplies three guesses and spends a second on JIT compilation.
FROM (SELECT * FROM _definition LIMIT 1) d, (SELECT * FROM _cursor LIMIT 1) c, (SELECT * FROM _lease LIMIT 1) l;

CREATE FUNCTION synced_at(subject text) RETURNS timestamptz
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
    IF strpos($1, ':') = 0 THEN
        RAISE EXCEPTION 'synced_at needs a subject with its type, such as user:anne' USING ERRCODE = 'invalid_parameter_value';
    END IF;
    RETURN (SELECT least(c.synced_at, (SELECT min(s.synced_at) FROM _stale s WHERE s.subject IN ($1, split_part($1, ':', 1) || ':*')))
            FROM _cursor c);
END $$;
