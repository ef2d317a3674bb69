SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA fga;
CREATE FUNCTION fga._fence(held bigint) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'fga', 'pg_temp'
    AS $$
BEGIN
    PERFORM pg_advisory_xact_lock('_lease'::regclass::oid::integer, 0);
    IF NOT EXISTS (SELECT FROM _lease WHERE epoch = held) THEN
        RAISE EXCEPTION 'another indexer has taken over this store';
    END IF;
END $$;
CREATE FUNCTION fga.employee_report_allowed(employee_id bigint, relation text, report_id uuid) RETURNS boolean
    LANGUAGE plpgsql STABLE SECURITY DEFINER PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $_$
#variable_conflict use_column
BEGIN
    IF $2 IS NULL OR $2 <> ALL (ARRAY[E'reader']::text[]) THEN
        RAISE EXCEPTION 'relation % is not indexed for %', quote_nullable($2), E'report'
            USING ERRCODE = 'invalid_parameter_value', HINT = 'The status view lists what is indexed. Add more with --index.';
    END IF;
    RETURN coalesce($1::text <> '', false) AND (
        EXISTS (SELECT FROM "fga"."employee_report_access" a WHERE a."employee_id" = $1 AND a.relation = $2 AND a."report_id" = $3)
        OR EXISTS (SELECT FROM "fga"."_employee_report_hidden" o WHERE o."employee_id" = '*' AND o.relation = $2 || ':open' AND o."report_id" = $3)
        AND NOT EXISTS (SELECT FROM "fga"."_employee_report_hidden" e WHERE e."employee_id" = $1::text AND e.relation = $2 || ':except' AND e."report_id" = $3));
END $_$;
CREATE FUNCTION fga.employee_report_count(employee_id bigint, relation text, up_to bigint DEFAULT NULL::bigint) RETURNS bigint
    LANGUAGE plpgsql STABLE SECURITY DEFINER PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $_$
#variable_conflict use_column
BEGIN
    IF $2 IS NULL OR $2 <> ALL (ARRAY[E'reader']::text[]) THEN
        RAISE EXCEPTION 'relation % is not indexed for %', quote_nullable($2), E'report'
            USING ERRCODE = 'invalid_parameter_value', HINT = 'The status view lists what is indexed. Add more with --index.';
    END IF;
    RETURN (SELECT count(*) FROM (
SELECT a."report_id" FROM "fga"."employee_report_access" a WHERE a."employee_id" = $1 AND a.relation = $2
        UNION ALL
        SELECT o."report_id" FROM "fga"."_employee_report_hidden" o WHERE o."employee_id" = '*' AND o.relation = $2 || ':open'
        AND NOT EXISTS (SELECT FROM "fga"."_employee_report_hidden" e WHERE e."employee_id" = $1::text AND e.relation = $2 || ':except'
                        AND e."report_id" = o."report_id")
        LIMIT $3) ids WHERE $1::text <> '');
END $_$;
CREATE FUNCTION fga.employee_report_ids(employee_id bigint, relation text) RETURNS TABLE(report_id uuid)
    LANGUAGE plpgsql STABLE SECURITY DEFINER ROWS 50 PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $_$
#variable_conflict use_column
BEGIN
    IF $2 IS NULL OR $2 <> ALL (ARRAY[E'reader']::text[]) THEN
        RAISE EXCEPTION 'relation % is not indexed for %', quote_nullable($2), E'report'
            USING ERRCODE = 'invalid_parameter_value', HINT = 'The status view lists what is indexed. Add more with --index.';
    END IF;
    IF $1::text <> '' THEN
        RETURN QUERY
SELECT a."report_id" FROM "fga"."employee_report_access" a WHERE a."employee_id" = $1 AND a.relation = $2
        UNION ALL
        SELECT o."report_id" FROM "fga"."_employee_report_hidden" o WHERE o."employee_id" = '*' AND o.relation = $2 || ':open'
        AND NOT EXISTS (SELECT FROM "fga"."_employee_report_hidden" e WHERE e."employee_id" = $1::text AND e.relation = $2 || ':except'
                        AND e."report_id" = o."report_id");
    END IF;
END $_$;
CREATE FUNCTION fga.synced_at(subject text) RETURNS timestamp with time zone
    LANGUAGE plpgsql STABLE STRICT SECURITY DEFINER PARALLEL SAFE
    SET search_path TO 'fga', 'pg_temp'
    AS $_$
BEGIN
    IF strpos($1, ':') = 0 THEN
        RAISE EXCEPTION 'synced_at needs a subject with its type, such as user:anne' USING ERRCODE = 'invalid_parameter_value';
    END IF;
    RETURN (SELECT least(c.synced_at, (SELECT min(s.synced_at) FROM _stale s WHERE s.subject IN ($1, split_part($1, ':', 1) || ':*')))
            FROM _cursor c);
END $_$;
CREATE FUNCTION fga.user_document_allowed(user_id text, relation text, document_id text) RETURNS boolean
    LANGUAGE plpgsql STABLE SECURITY DEFINER PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $_$
#variable_conflict use_column
BEGIN
    IF $2 IS NULL OR $2 <> ALL (ARRAY[E'can_view', E'owner']::text[]) THEN
        RAISE EXCEPTION 'relation % is not indexed for %', quote_nullable($2), E'document'
            USING ERRCODE = 'invalid_parameter_value', HINT = 'The status view lists what is indexed. Add more with --index.';
    END IF;
    RETURN coalesce($1::text <> '', false) AND (
        EXISTS (SELECT FROM "fga"."user_document_access" a WHERE a."user_id" = $1 AND a.relation = $2 AND a."document_id" = $3)
        OR EXISTS (SELECT FROM "fga"."user_document_access" a WHERE a."user_id" = '*' AND a.relation = $2 AND a."document_id" = $3)
        OR EXISTS (SELECT FROM "fga"."_user_document_hidden" o WHERE o."user_id" = '*' AND o.relation = $2 || ':open' AND o."document_id" = $3)
        AND NOT EXISTS (SELECT FROM "fga"."_user_document_hidden" e WHERE e."user_id" = $1::text AND e.relation = $2 || ':except' AND e."document_id" = $3));
END $_$;
CREATE FUNCTION fga.user_document_count(user_id text, relation text, up_to bigint DEFAULT NULL::bigint) RETURNS bigint
    LANGUAGE plpgsql STABLE SECURITY DEFINER PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $_$
#variable_conflict use_column
BEGIN
    IF $2 IS NULL OR $2 <> ALL (ARRAY[E'can_view', E'owner']::text[]) THEN
        RAISE EXCEPTION 'relation % is not indexed for %', quote_nullable($2), E'document'
            USING ERRCODE = 'invalid_parameter_value', HINT = 'The status view lists what is indexed. Add more with --index.';
    END IF;
    RETURN (SELECT count(*) FROM (
SELECT a."document_id" FROM "fga"."user_document_access" a WHERE a."user_id" = $1 AND a.relation = $2
        UNION ALL
        SELECT a."document_id" FROM "fga"."user_document_access" a WHERE a."user_id" = '*' AND a.relation = $2 AND $1 <> '*'
        UNION ALL
        SELECT o."document_id" FROM "fga"."_user_document_hidden" o WHERE o."user_id" = '*' AND o.relation = $2 || ':open'
        AND NOT EXISTS (SELECT FROM "fga"."_user_document_hidden" e WHERE e."user_id" = $1::text AND e.relation = $2 || ':except'
                        AND e."document_id" = o."document_id")
        LIMIT $3) ids WHERE $1::text <> '');
END $_$;
CREATE FUNCTION fga.user_document_ids(user_id text, relation text) RETURNS TABLE(document_id text)
    LANGUAGE plpgsql STABLE SECURITY DEFINER ROWS 50 PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $_$
#variable_conflict use_column
BEGIN
    IF $2 IS NULL OR $2 <> ALL (ARRAY[E'can_view', E'owner']::text[]) THEN
        RAISE EXCEPTION 'relation % is not indexed for %', quote_nullable($2), E'document'
            USING ERRCODE = 'invalid_parameter_value', HINT = 'The status view lists what is indexed. Add more with --index.';
    END IF;
    IF $1::text <> '' THEN
        RETURN QUERY
SELECT a."document_id" FROM "fga"."user_document_access" a WHERE a."user_id" = $1 AND a.relation = $2
        UNION ALL
        SELECT a."document_id" FROM "fga"."user_document_access" a WHERE a."user_id" = '*' AND a.relation = $2 AND $1 <> '*'
        UNION ALL
        SELECT o."document_id" FROM "fga"."_user_document_hidden" o WHERE o."user_id" = '*' AND o.relation = $2 || ':open'
        AND NOT EXISTS (SELECT FROM "fga"."_user_document_hidden" e WHERE e."user_id" = $1::text AND e.relation = $2 || ':except'
                        AND e."document_id" = o."document_id");
    END IF;
END $_$;
CREATE FUNCTION public.my_count() RETURNS bigint
    LANGUAGE sql STABLE
    RETURN fga.user_document_count(current_setting('app.user_id'::text, true), 'can_view'::text);
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE fga._cursor (
    one boolean DEFAULT true NOT NULL,
    token text DEFAULT ''::text NOT NULL,
    start_time timestamp with time zone,
    newest timestamp with time zone,
    synced_at timestamp with time zone,
    clock timestamp with time zone,
    conditional_tuples bigint DEFAULT 0 NOT NULL,
    skipped_ids bigint DEFAULT 0 NOT NULL,
    events_on boolean DEFAULT false NOT NULL,
    event_seq bigint DEFAULT 0 NOT NULL,
    event_epoch text DEFAULT "left"(md5((random())::text), 8) NOT NULL,
    CONSTRAINT _cursor_one_check CHECK (one)
);
CREATE TABLE fga._definition (
    one boolean DEFAULT true NOT NULL,
    version bigint DEFAULT 0 NOT NULL,
    store_id text,
    model_id text,
    pinned boolean DEFAULT false NOT NULL,
    model text,
    tables jsonb DEFAULT '[]'::jsonb NOT NULL,
    clock_param text DEFAULT ''::text NOT NULL,
    clock_tick interval DEFAULT '00:00:01'::interval NOT NULL,
    fingerprint text DEFAULT ''::text NOT NULL,
    problem text DEFAULT ''::text NOT NULL,
    CONSTRAINT _definition_one_check CHECK (one)
);
CREATE TABLE fga._employee_report_hidden (
    employee_id text NOT NULL,
    relation text NOT NULL,
    report_id uuid NOT NULL
);
ALTER TABLE ONLY fga._employee_report_hidden REPLICA IDENTITY FULL;
CREATE TABLE fga._indexers (
    name text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE fga._lease (
    one boolean DEFAULT true NOT NULL,
    holder text DEFAULT ''::text NOT NULL,
    epoch bigint DEFAULT 0 NOT NULL,
    expires_at timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    backend integer,
    activity text DEFAULT ''::text NOT NULL,
    CONSTRAINT _lease_one_check CHECK (one)
);
CREATE TABLE fga._migrations (
    name text NOT NULL
);
CREATE TABLE fga._outbox (
    seq bigint NOT NULL,
    event text NOT NULL
);
CREATE TABLE fga._pending (
    id bigint NOT NULL,
    table_id integer NOT NULL,
    objects text[] NOT NULL
);
ALTER TABLE fga._pending ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME fga._pending_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE fga._repairs (
    id bigint NOT NULL,
    everything boolean NOT NULL,
    tuples text[] NOT NULL
);
ALTER TABLE fga._repairs ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME fga._repairs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE fga._stale (
    subject text NOT NULL COLLATE pg_catalog."C",
    synced_at timestamp with time zone NOT NULL
);
CREATE TABLE fga._tuples (
    object text NOT NULL COLLATE pg_catalog."C",
    relation text NOT NULL COLLATE pg_catalog."C",
    subject text NOT NULL COLLATE pg_catalog."C",
    condition text NOT NULL,
    context text NOT NULL
);
CREATE TABLE fga._user_document_hidden (
    user_id text NOT NULL,
    relation text NOT NULL,
    document_id text NOT NULL
);
ALTER TABLE ONLY fga._user_document_hidden REPLICA IDENTITY FULL;
CREATE TABLE fga.employee_report_access (
    employee_id bigint NOT NULL,
    relation text NOT NULL,
    report_id uuid NOT NULL
);
ALTER TABLE ONLY fga.employee_report_access REPLICA IDENTITY FULL;
CREATE VIEW fga.status AS
 SELECT d.store_id,
    d.model_id,
    LEAST(c.synced_at, ( SELECT min(_stale.synced_at) AS min
           FROM fga._stale)) AS synced_at,
        CASE
            WHEN (d.problem <> ''::text) THEN 'degraded'::text
            WHEN (c.synced_at IS NULL) THEN 'building'::text
            ELSE 'ready'::text
        END AS state,
    d.problem,
    ARRAY( SELECT ((((t.value ->> 'object_type'::text) || '#'::text) || r.value) || COALESCE(('@'::text || NULLIF((t.value ->> 'subject_type'::text), 'user'::text)), ''::text))
           FROM jsonb_array_elements(d.tables) t(value),
            LATERAL jsonb_array_elements_text((t.value -> 'relations'::text)) r(value)) AS indexed,
    ((d.tables -> 0) ->> 'layout'::text) AS layout,
    d.clock_param,
    ( SELECT count(*) AS count
           FROM fga._stale) AS stale_users,
    c.conditional_tuples,
    c.skipped_ids,
    ( SELECT count(*) AS count
           FROM fga._outbox) AS outbox_depth,
        CASE
            WHEN (l.expires_at > clock_timestamp()) THEN l.holder
            ELSE NULL::text
        END AS leader,
        CASE
            WHEN (l.expires_at > clock_timestamp()) THEN l.activity
            ELSE NULL::text
        END AS activity
   FROM ( SELECT _definition.one,
            _definition.version,
            _definition.store_id,
            _definition.model_id,
            _definition.pinned,
            _definition.model,
            _definition.tables,
            _definition.clock_param,
            _definition.clock_tick,
            _definition.fingerprint,
            _definition.problem
           FROM fga._definition
         LIMIT 1) d,
    ( SELECT _cursor.one,
            _cursor.token,
            _cursor.start_time,
            _cursor.newest,
            _cursor.synced_at,
            _cursor.clock,
            _cursor.conditional_tuples,
            _cursor.skipped_ids,
            _cursor.events_on,
            _cursor.event_seq,
            _cursor.event_epoch
           FROM fga._cursor
         LIMIT 1) c,
    ( SELECT _lease.one,
            _lease.holder,
            _lease.epoch,
            _lease.expires_at,
            _lease.backend,
            _lease.activity
           FROM fga._lease
         LIMIT 1) l;
CREATE TABLE fga.user_document_access (
    user_id text NOT NULL,
    relation text NOT NULL,
    document_id text NOT NULL
);
ALTER TABLE ONLY fga.user_document_access REPLICA IDENTITY FULL;
COMMENT ON COLUMN fga.user_document_access.user_id IS 'Joins users.id';
CREATE TABLE public.documents (
    id text NOT NULL,
    title text,
    created_at timestamp with time zone,
    notes text
);
CREATE VIEW public.index_state AS
 SELECT status.store_id,
    status.model_id,
    status.synced_at,
    status.state,
    status.problem,
    status.indexed,
    status.layout,
    status.clock_param,
    status.stale_users,
    status.conditional_tuples,
    status.skipped_ids,
    status.outbox_depth,
    status.leader,
    status.activity
   FROM fga.status;
CREATE VIEW public.my_documents AS
 SELECT user_document_ids.document_id
   FROM fga.user_document_ids(current_setting('app.user_id'::text, true), 'can_view'::text) user_document_ids(document_id);
CREATE VIEW public.shared_documents AS
 SELECT a.user_id,
    d.id
   FROM (fga.user_document_access a
     JOIN public.documents d ON ((d.id = a.document_id)))
  WHERE (a.relation = 'can_view'::text);
INSERT INTO fga._cursor (one, token, start_time, newest, synced_at, clock, conditional_tuples, skipped_ids, events_on, event_seq, event_epoch) VALUES
	(true, '', '2026-12-22 04:11:55+00', '2026-12-22 04:11:56.707992+00', '2026-12-22 04:11:57.137825+00', '2026-12-22 04:11:57.145884+00', 2, 1, true, 3, 'b89e3239');
INSERT INTO fga._definition (one, version, store_id, model_id, pinned, model, tables, clock_param, clock_tick, fingerprint, problem) VALUES
	(true, 3, '01MADZ5RNKQN9C53A6GXJT8XN7', '01MADZ5RNW3DF8N9HF2F2T15Q1', false, '{"id":"01MADZ5RNW3DF8N9HF2F2T15Q1","schema_version":"1.1","type_definitions":[{"type":"user","relations":{},"metadata":null},{"type":"employee","relations":{},"metadata":null},{"type":"team","relations":{"member":{"this":{}}},"metadata":{"relations":{"member":{"directly_related_user_types":[{"type":"user","condition":""},{"type":"team","relation":"member","condition":""}],"module":"","source_info":null}},"module":"","source_info":null}},{"type":"folder","relations":{"viewer":{"this":{}}},"metadata":{"relations":{"viewer":{"directly_related_user_types":[{"type":"user","condition":""},{"type":"team","relation":"member","condition":""}],"module":"","source_info":null}},"module":"","source_info":null}},{"type":"document","relations":{"blocked":{"this":{}},"can_view":{"difference":{"base":{"union":{"child":[{"computedUserset":{"object":"","relation":"viewer"}},{"computedUserset":{"object":"","relation":"owner"}},{"tupleToUserset":{"tupleset":{"object":"","relation":"parent"},"computedUserset":{"object":"","relation":"viewer"}}}]}},"subtract":{"computedUserset":{"object":"","relation":"blocked"}}}},"owner":{"this":{}},"parent":{"this":{}},"viewer":{"this":{}}},"metadata":{"relations":{"blocked":{"directly_related_user_types":[{"type":"user","condition":""}],"module":"","source_info":null},"can_view":{"directly_related_user_types":[],"module":"","source_info":null},"owner":{"directly_related_user_types":[{"type":"user","condition":""}],"module":"","source_info":null},"parent":{"directly_related_user_types":[{"type":"folder","condition":""}],"module":"","source_info":null},"viewer":{"directly_related_user_types":[{"type":"user","condition":""},{"type":"user","wildcard":{},"condition":""},{"type":"user","condition":"until"},{"type":"user","condition":"onsite"}],"module":"","source_info":null}},"module":"","source_info":null}},{"type":"report","relations":{"reader":{"this":{}}},"metadata":{"relations":{"reader":{"directly_related_user_types":[{"type":"employee","condition":""},{"type":"employee","wildcard":{},"condition":""}],"module":"","source_info":null}},"module":"","source_info":null}}],"conditions":{"onsite":{"name":"onsite","expression":"site == \"office\"","parameters":{"site":{"type_name":"TYPE_NAME_STRING","generic_types":[]}},"metadata":null},"until":{"name":"until","expression":"now < expires","parameters":{"expires":{"type_name":"TYPE_NAME_TIMESTAMP","generic_types":[]},"now":{"type_name":"TYPE_NAME_TIMESTAMP","generic_types":[]}},"metadata":null}}}', '[{"id": 1, "layout": "flat", "dropped": null, "object_id": "uuid", "relations": ["reader"], "subject_id": "bigint", "object_type": "report", "subject_type": "employee"}, {"id": 2, "layout": "flat", "dropped": null, "object_id": "text", "relations": ["can_view", "owner"], "subject_id": "text", "object_type": "document", "subject_type": "user"}]', 'now', '00:00:01', '85451872631c8b8ef7dfd41d', '');
INSERT INTO fga._employee_report_hidden (employee_id, relation, report_id) VALUES
	('*', 'reader:open', '00000000-0000-0000-0000-000000000002');
INSERT INTO fga._lease (one, holder, epoch, expires_at, backend, activity) VALUES
	(true, '', 2, '2026-12-22 04:11:57.314664+00', NULL, '');
INSERT INTO fga._migrations (name) VALUES
	('001_schema.sql');
INSERT INTO fga._outbox (seq, event) VALUES
	(2, '{"seq":2,"op":"revoke","type":"document","relation":"can_view","users":["user:josé"],"objects":["document:budget"]}'),
	(3, '{"seq":3,"op":"revoke","type":"document","relation":"can_view","users":["user:josé"],"objects":["document:plan"]}');
INSERT INTO fga._tuples (object, relation, subject, condition, context) VALUES
	('team:core', 'member', 'user:anne', '', ''),
	('team:all', 'member', 'team:core#member', '', ''),
	('team:all', 'member', 'user:bob', '', ''),
	('folder:plans', 'viewer', 'team:all#member', '', ''),
	('document:plan', 'parent', 'folder:plans', '', ''),
	('document:budget', 'parent', 'folder:plans', '', ''),
	('document:budget', 'blocked', 'user:bob', '', ''),
	('document:roadmap', 'owner', 'user:anne', '', ''),
	('document:secret', 'owner', 'user:carol', '', ''),
	('document:handbook', 'viewer', 'user:*', '', ''),
	('document:notice', 'viewer', 'user:*', '', ''),
	('document:notice', 'blocked', 'user:bob', '', ''),
	('report:00000000-0000-0000-0000-000000000001', 'reader', 'employee:7', '', ''),
	('report:00000000-0000-0000-0000-000000000002', 'reader', 'employee:*', '', ''),
	('report:not-a-uuid', 'reader', 'employee:7', '', ''),
	('document:lent', 'viewer', 'user:bob', 'until', '{"expires":"2200-01-01T00:00:00Z"}'),
	('document:expired', 'viewer', 'user:bob', 'until', '{"expires":"2020-01-01T00:00:00Z"}'),
	('document:onsite', 'viewer', 'user:carol', 'onsite', '');
INSERT INTO fga._user_document_hidden (user_id, relation, document_id) VALUES
	('*', 'can_view:open', 'notice'),
	('bob', 'can_view:except', 'notice'),
	('carol', 'can_view:maybe', 'onsite');
INSERT INTO fga.employee_report_access (employee_id, relation, report_id) VALUES
	(7, 'reader', '00000000-0000-0000-0000-000000000001');
INSERT INTO fga.user_document_access (user_id, relation, document_id) VALUES
	('anne', 'can_view', 'plan'),
	('bob', 'can_view', 'plan'),
	('anne', 'can_view', 'budget'),
	('anne', 'can_view', 'roadmap'),
	('anne', 'owner', 'roadmap'),
	('carol', 'can_view', 'secret'),
	('carol', 'owner', 'secret'),
	('*', 'can_view', 'handbook'),
	('bob', 'can_view', 'lent');
INSERT INTO public.documents (id, title, created_at, notes) VALUES
	('plan', 'Plan', '2025-01-02 00:00:00+00', 'notes on plan'),
	('budget', 'Budget', '2025-01-03 00:00:00+00', 'notes on budget'),
	('roadmap', 'Roadmap', '2025-01-04 00:00:00+00', 'notes on roadmap'),
	('handbook', 'Handbook', '2025-01-05 00:00:00+00', 'notes on handbook'),
	('notice', 'Notice', '2025-01-06 00:00:00+00', 'notes on notice'),
	('lent', 'Lent', '2025-01-07 00:00:00+00', 'notes on lent'),
	('expired', 'Expired', '2025-01-08 00:00:00+00', 'notes on expired'),
	('onsite', 'Onsite', '2025-01-09 00:00:00+00', 'notes on onsite'),
	('secret', 'Secret', '2025-01-10 00:00:00+00', 'notes on secret');
SELECT pg_catalog.setval('fga._pending_id_seq', 1, false);
SELECT pg_catalog.setval('fga._repairs_id_seq', 1, false);
ALTER TABLE ONLY fga._cursor
    ADD CONSTRAINT _cursor_pkey PRIMARY KEY (one);
ALTER TABLE ONLY fga._definition
    ADD CONSTRAINT _definition_pkey PRIMARY KEY (one);
ALTER TABLE ONLY fga._indexers
    ADD CONSTRAINT _indexers_pkey PRIMARY KEY (name);
ALTER TABLE ONLY fga._lease
    ADD CONSTRAINT _lease_pkey PRIMARY KEY (one);
ALTER TABLE ONLY fga._migrations
    ADD CONSTRAINT _migrations_pkey PRIMARY KEY (name);
ALTER TABLE ONLY fga._outbox
    ADD CONSTRAINT _outbox_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY fga._pending
    ADD CONSTRAINT _pending_pkey PRIMARY KEY (id);
ALTER TABLE ONLY fga._repairs
    ADD CONSTRAINT _repairs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY fga._stale
    ADD CONSTRAINT _stale_pkey PRIMARY KEY (subject);
ALTER TABLE ONLY fga._tuples
    ADD CONSTRAINT _tuples_pkey PRIMARY KEY (object, relation, subject);
ALTER TABLE ONLY public.documents
    ADD CONSTRAINT documents_pkey PRIMARY KEY (id);
CREATE UNIQUE INDEX _1_hidden_key ON fga._employee_report_hidden USING btree (employee_id text_pattern_ops, relation text_pattern_ops, report_id);
CREATE INDEX _1_hidden_object ON fga._employee_report_hidden USING btree (report_id, relation text_pattern_ops);
CREATE UNIQUE INDEX _1_shown_key ON fga.employee_report_access USING btree (employee_id, relation text_pattern_ops, report_id);
CREATE INDEX _1_shown_object ON fga.employee_report_access USING btree (report_id, relation text_pattern_ops);
CREATE UNIQUE INDEX _2_hidden_key ON fga._user_document_hidden USING btree (user_id text_pattern_ops, relation text_pattern_ops, document_id text_pattern_ops);
CREATE INDEX _2_hidden_object ON fga._user_document_hidden USING btree (document_id text_pattern_ops, relation text_pattern_ops);
CREATE UNIQUE INDEX _2_shown_key ON fga.user_document_access USING btree (user_id text_pattern_ops, relation text_pattern_ops, document_id text_pattern_ops);
CREATE INDEX _2_shown_object ON fga.user_document_access USING btree (document_id text_pattern_ops, relation text_pattern_ops);
CREATE POLICY can_view ON public.documents FOR SELECT TO app_reader USING ((( SELECT (fga.synced_at(('user:'::text || current_setting('app.user_id'::text, true))) IS NOT NULL)) AND fga.user_document_allowed(current_setting('app.user_id'::text, true), 'can_view'::text, id)));
ALTER TABLE public.documents ENABLE ROW LEVEL SECURITY;
CREATE POLICY everything ON public.documents FOR SELECT TO app_queryapi USING (true);
GRANT USAGE ON SCHEMA fga TO app_reader;
GRANT USAGE ON SCHEMA fga TO app_queryapi;
REVOKE ALL ON FUNCTION fga.employee_report_count(employee_id bigint, relation text, up_to bigint) FROM PUBLIC;
GRANT SELECT ON TABLE fga._cursor TO app_queryapi;
GRANT SELECT ON TABLE fga._definition TO app_queryapi;
GRANT SELECT ON TABLE fga._employee_report_hidden TO app_queryapi;
GRANT SELECT ON TABLE fga._indexers TO app_queryapi;
GRANT SELECT ON TABLE fga._lease TO app_queryapi;
GRANT SELECT ON TABLE fga._migrations TO app_queryapi;
GRANT SELECT ON TABLE fga._outbox TO app_queryapi;
GRANT SELECT ON TABLE fga._pending TO app_queryapi;
GRANT SELECT ON TABLE fga._repairs TO app_queryapi;
GRANT SELECT ON TABLE fga._stale TO app_queryapi;
GRANT SELECT ON TABLE fga._tuples TO app_queryapi;
GRANT SELECT ON TABLE fga._user_document_hidden TO app_queryapi;
GRANT SELECT ON TABLE fga.employee_report_access TO app_queryapi;
GRANT SELECT(relation) ON TABLE fga.employee_report_access TO app_reader;
GRANT SELECT(report_id) ON TABLE fga.employee_report_access TO app_reader;
GRANT SELECT ON TABLE fga.status TO app_reader;
GRANT SELECT ON TABLE fga.status TO app_queryapi;
GRANT SELECT ON TABLE fga.user_document_access TO app_reader;
GRANT SELECT ON TABLE fga.user_document_access TO app_queryapi;
GRANT SELECT ON TABLE public.documents TO app_reader;
GRANT SELECT ON TABLE public.documents TO app_queryapi;
GRANT SELECT ON TABLE public.index_state TO app_reader;
GRANT SELECT ON TABLE public.my_documents TO app_reader;
GRANT SELECT ON TABLE public.shared_documents TO app_reader;
