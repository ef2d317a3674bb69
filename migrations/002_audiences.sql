-- Format 2. Nothing here may alter or drop a table of format 1: that would wait behind pg_dump.

-- The subject keeps the collation of the caller's column unless it is given another.
CREATE OR REPLACE FUNCTION synced_at(subject text) RETURNS timestamptz
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    typed text COLLATE "C" := $1;
BEGIN
    IF strpos(typed, ':') = 0 THEN
        RAISE EXCEPTION 'give the subject with its type, such as user:anne' USING ERRCODE = 'invalid_parameter_value';
    ELSIF typed LIKE '%:%:%' THEN
        RAISE EXCEPTION 'no id holds a colon, but the one in % does', quote_literal(typed)
            USING ERRCODE = 'invalid_parameter_value', HINT = 'Give the type once, as in user:anne.';
    END IF;
    RETURN (SELECT least(c.synced_at, (SELECT min(s.synced_at) FROM _stale s WHERE s.subject IN (typed, split_part(typed, ':', 1) || ':*')))
            FROM _cursor c);
END $$;

-- Opens a new private table to the roles that read the others, such as queryapi's and a backup's.
CREATE FUNCTION _share(private regclass) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    reader text;
BEGIN
    FOR reader IN SELECT CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
        FROM pg_class c, aclexplode(c.relacl) a
        WHERE c.oid = '_definition'::regclass AND a.privilege_type = 'SELECT' AND a.grantee <> c.relowner
    LOOP
        EXECUTE format('GRANT SELECT ON %s TO %s', private, reader);
    END LOOP;
END $$;

-- An indexer of format 1 may lead until a newer one has upgraded the access tables. After that it would leave
-- their audiences behind. It announces itself in _indexers each time it asks for the lease, and is stopped there.
CREATE FUNCTION _refuse_format_1() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF EXISTS (SELECT FROM _definition, jsonb_array_elements(tables) t WHERE t ->> 'format' IS NOT NULL) THEN
        RAISE EXCEPTION 'a newer release of fgaindex has upgraded the schema; upgrade this one';
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER _refuse_format_1 BEFORE INSERT ON _indexers FOR EACH ROW EXECUTE FUNCTION _refuse_format_1();

-- The installed sort keys.
CREATE TABLE _sort_keys (
    label     text PRIMARY KEY, -- part of the names of the key's tables and triggers
    table_id  integer NOT NULL,
    setting   jsonb NOT NULL,
    functions text[] NOT NULL,
    signature text,             -- of the application's table when it was last compared with the copy
    problem   text NOT NULL DEFAULT ''
);

-- Noticing a restore or a failover ------------------------------------------------------------------

-- The next value of a counter that must not repeat even if the database goes back in time.
CREATE FUNCTION _after(counter bigint) RETURNS bigint
LANGUAGE sql AS 'SELECT greatest($1 + 1, (extract(epoch FROM clock_timestamp()) * 1000000)::bigint)';

-- The database and its timeline, which changes when a replica is promoted or a point in time is restored.
CREATE FUNCTION _origin() RETURNS text
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    here text := (SELECT oid FROM pg_database WHERE datname = current_database());
BEGIN
    RETURN here || '/' || left(pg_walfile_name(pg_current_wal_lsn()), 8);
EXCEPTION WHEN insufficient_privilege OR feature_not_supported OR object_not_in_prerequisite_state THEN
    RETURN here; -- some hosted services hide the log
END $$;

-- The last commit of an indexer, and where it was made.
CREATE TABLE _history (
    one        boolean PRIMARY KEY DEFAULT true CHECK (one),
    commit     bigint NOT NULL DEFAULT 0,
    origin     text NOT NULL DEFAULT _origin(),
    written_by xid NOT NULL DEFAULT pg_current_xact_id()::xid -- differs from the row's xmin once it has been dumped and restored
);
INSERT INTO _history DEFAULT VALUES;

-- Counts a commit, and fails unless it comes straight after the one that the indexer remembers.
CREATE FUNCTION _follow(previous bigint) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    UPDATE _history SET commit = commit + 1, written_by = DEFAULT WHERE commit = previous AND xmin = written_by AND origin = _origin();
    IF NOT FOUND THEN
        RAISE EXCEPTION 'the database does not hold this indexer''s last commit; it has been restored, or has failed over' USING ERRCODE = 'FG001';
    END IF;
END $$;

-- Every indexer of this format that could take the lease.
CREATE TABLE _candidates (LIKE _indexers INCLUDING ALL);

-- Waiting for the index -------------------------------------------------------------------------------

-- The parts of the cursor that seldom change. It is written with _cursor.
CREATE TABLE _feed (
    one     boolean PRIMARY KEY DEFAULT true CHECK (one),
    anchor  timestamptz,                   -- of an entry after the cursor; if that is gone, the log was rewound or pruned
    delay   interval NOT NULL DEFAULT '0', -- how late entries reach the log
    doubt   text NOT NULL DEFAULT '',      -- why the log may lack a write that was acknowledged a moment ago
    rewound boolean NOT NULL DEFAULT false -- this database has lost commits, and no reset has said so yet
);
INSERT INTO _feed DEFAULT VALUES;

-- It is volatile, so it sees what was committed while the calling statement waited.
CREATE FUNCTION _feed_trusted() RETURNS boolean
LANGUAGE plpgsql VOLATILE SET search_path FROM CURRENT AS $$ BEGIN RETURN (SELECT doubt = '' FROM _feed); END $$;

CREATE FUNCTION wait_for_sync(since timestamptz DEFAULT clock_timestamp(), timeout interval DEFAULT '2 seconds', subject text DEFAULT NULL)
RETURNS boolean
LANGUAGE plpgsql VOLATILE SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    began  timestamptz := clock_timestamp();
    synced boolean;
BEGIN
    IF since IS NULL OR timeout IS NULL THEN
        RAISE EXCEPTION 'wait_for_sync cannot take NULL for since or timeout; leave the argument out to get its default'
            USING ERRCODE = 'null_value_not_allowed';
    END IF;
    BEGIN
        LOOP
            SELECT coalesce(since <= CASE
                WHEN wait_for_sync.subject IS NULL THEN least(c.synced_at, (SELECT min(s.synced_at) FROM _stale s))
                ELSE synced_at(wait_for_sync.subject) END, false)
            INTO synced FROM _cursor c;
            IF NOT synced AND current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
                RAISE EXCEPTION 'wait_for_sync cannot see the index move under % isolation', upper(current_setting('transaction_isolation'))
                    USING ERRCODE = 'invalid_transaction_state', HINT = 'Call it before this transaction, in one that is READ COMMITTED.';
            END IF;
            EXIT WHEN synced OR clock_timestamp() >= began + timeout;
            -- This lock is a flag, which asks the indexer to re-read the log now. Nobody ever waits for it.
            PERFORM pg_try_advisory_xact_lock_shared(hashtext('fgaindex waiter'), hashtext(current_schema()::text));
            -- Most waits take milliseconds. A longer one looks less often.
            PERFORM pg_sleep(least(greatest(0.001, extract(epoch FROM clock_timestamp() - began) / 20), 0.05));
        END LOOP;
        RAISE SQLSTATE 'FG002';
    EXCEPTION WHEN SQLSTATE 'FG002' THEN -- leaving the block this way releases its locks, however long the caller's transaction lasts
        RETURN synced;
    END;
END $$;

-- Status ----------------------------------------------------------------------------------------------

-- Adds log_doubt to the status view. A dump can hold a lock on the view, and indexing must not wait for
-- that. So it gives up at once, and each new leader calls it again.
CREATE FUNCTION _upgrade_status() RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET lock_timeout = '100ms' AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = 'status'::regclass AND attname = 'log_doubt') THEN
        EXECUTE format('CREATE OR REPLACE VIEW status AS SELECT s.*, (SELECT doubt FROM _feed) AS log_doubt FROM (%s) s',
            rtrim(pg_get_viewdef('status'::regclass), ';'));
    END IF;
EXCEPTION WHEN lock_not_available OR deadlock_detected OR insufficient_privilege OR undefined_table THEN
    NULL;
END $$;
SELECT _upgrade_status();
