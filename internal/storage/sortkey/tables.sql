{{/* A key's private tables, and the triggers that keep them in step. */}}
{{define "by key" -}}
SET search_path = {{.SearchPath}} SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET plan_cache_mode = force_generic_plan SET jit = off
{{- end}}

{{/* The grants that sorted holds. Objects that are public with exceptions have audience 0, which is nobody's. */}}
{{define "grants" -}}
(SELECT audience, relation, {{.ObjectColumn}} AS id FROM {{.Grants}}
    UNION ALL SELECT 0, left(relation, -5), {{.ObjectColumn}} FROM {{.HiddenGrants}} WHERE relation LIKE '%:open')
{{- end}}

{{define "create" -}}
{{$exact := .ObjectID.ExactCollation -}}
-- The queue has no unique key, so no writer waits for another. A row whose key is too long for an index stays in it.
CREATE TABLE {{.Own "queue"}} (id {{.ObjectID}} NOT NULL, oversize boolean NOT NULL DEFAULT false) WITH (vacuum_truncate = off);
CREATE TABLE {{.Own "keys"}} (id {{.ObjectID}}{{.IDCollation}} NOT NULL, key {{.Key.KeyType}}{{.KeyCollation}});
CREATE TABLE {{.Own "sorted"}} (audience bigint NOT NULL, relation text COLLATE "C" NOT NULL, LIKE {{.Own "keys"}});
CREATE TABLE {{.Own "counts"}} (audience bigint, relation text COLLATE "C", n bigint NOT NULL, PRIMARY KEY (audience, relation));
CREATE INDEX ON {{.Own "queue"}} (id);
CREATE INDEX ON {{.Own "keys"}} (id{{$exact}}{{.Bytewise}});
CREATE INDEX ON {{.Own "keys"}} (key, id);
CREATE INDEX ON {{.Own "sorted"}} (audience, relation, key, id);
CREATE INDEX ON {{.Own "sorted"}} (id{{$exact}}{{.Bytewise}}, audience);
{{range .Tables}}ALTER TABLE {{.}} REPLICA IDENTITY FULL; SELECT {{identifier $.Schema}}._share({{literal .}});
{{end}}
CREATE FUNCTION {{.Own "enqueue"}}() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS {{template "quote"}}
{{$id := identifier .Key.IDColumn}}{{$key := identifier .Key.Column -}}
DECLARE
    old_id {{.ObjectID}};
    new_id {{.ObjectID}};
BEGIN
    BEGIN -- a renamed column must not fail the write; this block writes nothing, so it takes no transaction id
        new_id := NEW.{{$id}};
        IF TG_OP <> 'INSERT' THEN
            old_id := nullif(OLD.{{$id}}{{$exact}}, new_id);
            {{- if not .Key.Where}}
            IF record_image_eq(ROW(OLD.{{$id}}, OLD.{{$key}}), ROW(NEW.{{$id}}, NEW.{{$key}})) THEN
                RETURN NULL;
            END IF;
            {{- end}}
        END IF;
    EXCEPTION WHEN OTHERS THEN
        RETURN NULL;
    END;
    IF octet_length(new_id::text) <= {{.MaxBytes}} THEN
        INSERT INTO {{.Own "queue"}} VALUES (new_id);
    END IF;
    IF octet_length(old_id::text) <= {{.MaxBytes}} THEN
        INSERT INTO {{.Own "queue"}} VALUES (old_id);
    END IF;
    RETURN NULL;
END {{template "quote"}};

CREATE FUNCTION {{.Own "regrant"}}() RETURNS trigger LANGUAGE plpgsql {{template "by key" .}} AS {{template "quote"}}
{{$changed := printf "(SELECT CASE TG_ARGV[0] WHEN 'shown' THEN audience ELSE 0 END AS audience, split_part(relation, ':', 1) COLLATE \"C\" AS relation, %s AS id FROM changed WHERE TG_ARGV[0] = 'shown' OR relation LIKE '%%:open' OFFSET 0)" .ObjectColumn -}}
BEGIN
    IF TG_OP = 'INSERT' THEN
        INSERT INTO {{.Own "sorted"}} SELECT g.audience, g.relation, k.id, k.key
        FROM {{$changed}} g, LATERAL (SELECT * FROM {{.Own "keys"}} k WHERE k.id{{$exact}} = g.id OFFSET 0) k;
    ELSE
        DELETE FROM {{.Own "sorted"}} WHERE ctid = ANY (ARRAY(SELECT s.ctid FROM {{$changed}} g,
            LATERAL (SELECT ctid, audience, relation FROM {{.Own "sorted"}} s WHERE s.id{{$exact}} = g.id AND s.audience = g.audience OFFSET 0) s
            WHERE s.relation = g.relation));
    END IF;
    RETURN NULL;
END {{template "quote"}};

CREATE FUNCTION {{.Own "recount"}}() RETURNS trigger LANGUAGE plpgsql {{template "by key" .}} AS {{template "quote"}}
BEGIN
    INSERT INTO {{.Own "counts"}} AS c
    SELECT audience, relation, count(*) * CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END FROM changed GROUP BY 1, 2
    ON CONFLICT (audience, relation) DO UPDATE SET n = c.n + excluded.n;
    IF TG_OP = 'DELETE' THEN
        DELETE FROM {{.Own "counts"}} WHERE n = 0 AND audience = ANY (ARRAY(SELECT DISTINCT audience FROM changed));
    END IF;
    RETURN NULL;
END {{template "quote"}};
{{range .OwnTriggers}}
CREATE TRIGGER {{$.Trigger}}_insert AFTER INSERT ON {{.Table}} REFERENCING NEW TABLE changed EXECUTE FUNCTION {{.Call}};
CREATE TRIGGER {{$.Trigger}}_delete AFTER DELETE ON {{.Table}} REFERENCING OLD TABLE changed EXECUTE FUNCTION {{.Call}};
ALTER TABLE {{.Table}} ENABLE ALWAYS TRIGGER {{$.Trigger}}_insert, ENABLE ALWAYS TRIGGER {{$.Trigger}}_delete;
{{end}}
-- A row is read after its id has left the queue, so a change that comes too late for that is queued again.
CREATE FUNCTION {{.Own "fold"}}(at_most integer) RETURNS integer LANGUAGE plpgsql {{template "by key" .}} AS {{template "quote"}}
#variable_conflict use_column
<<v>>
DECLARE
    ids {{.ObjectID}}[] := ARRAY(SELECT DISTINCT id FROM (SELECT id FROM {{.Own "queue"}} WHERE NOT oversize ORDER BY id LIMIT $1) q);
BEGIN
    DELETE FROM {{.Own "queue"}} WHERE id = ANY (v.ids);
    DELETE FROM {{.Own "sorted"}} WHERE id{{$exact}} = ANY (v.ids);
    DELETE FROM {{.Own "keys"}} WHERE id{{$exact}} = ANY (v.ids);
    WITH found AS (
        SELECT o.id, a.key, coalesce(octet_length(a.key::text) > {{.MaxBytes}}, false) AS oversize FROM unnest(v.ids) o(id), {{template "row" .}}
    ), oversize AS (
        INSERT INTO {{.Own "queue"}} SELECT id, true FROM found WHERE oversize
    ), copied AS (
        INSERT INTO {{.Own "keys"}} SELECT id, key FROM found WHERE NOT oversize
    )
    INSERT INTO {{.Own "sorted"}} SELECT g.audience, g.relation, f.id, f.key
    FROM found f, LATERAL (SELECT * FROM {{template "grants" .}} g WHERE g.id = f.id OFFSET 0) g WHERE NOT f.oversize;
    RETURN cardinality(v.ids);
END {{template "quote"}};
{{- end}}

{{/* The application's row a of the object o.id. The first test uses its index, and the second holds where that ignores case. */}}
{{define "row" -}}
LATERAL (SELECT * FROM {{.Rows}} a WHERE a.id = o.id{{if .IDCollation}} AND a.id COLLATE "C" = o.id{{end}} OFFSET 0) a
{{- end}}

{{/* Partitions take the trigger from their parent. */}}
{{define "attach" -}}
DO {{template "quote"}}
DECLARE
    part regclass;
BEGIN
    FOR part IN {{template "tree" .}}
        SELECT DISTINCT CASE WHEN relispartition THEN to_regclass({{literal .Key.QuotedTable}})::oid ELSE oid END FROM tree JOIN pg_class USING (oid)
        WHERE NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = tree.oid AND tgname = '{{.Trigger}}' AND tgenabled IN ('O', 'A'))
    LOOP
        EXECUTE format('CREATE OR REPLACE TRIGGER {{.Trigger}} AFTER INSERT OR UPDATE OR DELETE ON %s FOR EACH ROW EXECUTE FUNCTION %s()',
            part, {{literal (.Own "enqueue")}});
    END LOOP;
END {{template "quote"}}
{{- end}}

{{/* The ids, other than those waiting in the queue, for which the copy or sorted is wrong. */}}
{{define "wrong ids" -}}
{{$id := print "id::" .ObjectID (and .IDCollation " COLLATE \"C\"") -}}
SELECT id FROM (
    SELECT {{$id}} AS id, key::text COLLATE "C" AS key, 1 AS n FROM {{.Rows}} a WHERE octet_length(id::text) <= {{.MaxBytes}}
    UNION ALL SELECT {{$id}}, key::text COLLATE "C", -1 FROM {{.Own "keys"}}) u GROUP BY id, key HAVING sum(n) <> 0
UNION
SELECT id FROM (
    SELECT g.audience, g.relation COLLATE "C" AS relation, k.{{$id}} AS id, k.key::text COLLATE "C" AS key, 1 AS n
    FROM {{template "grants" .}} g JOIN {{.Own "keys"}} k ON k.id{{.ObjectID.ExactCollation}} = g.id
    UNION ALL SELECT audience, relation, {{$id}}, key::text COLLATE "C", -1 FROM {{.Own "sorted"}}) u
GROUP BY audience, relation, id, key HAVING sum(n) <> 0
EXCEPT SELECT {{$id}} FROM {{.Own "queue"}}
{{- end}}

{{/* One statement, so that the signature and the comparison have one snapshot. */}}
{{define "resync" -}}
WITH queued AS (INSERT INTO {{.Own "queue"}} {{template "wrong ids" .}})
UPDATE {{.Registry}} SET signature = {{template "signature" .}} WHERE label = '{{.Label}}'
{{- end}}

{{define "drift" -}}
SELECT (SELECT count(*) FROM ({{template "wrong ids" .}}) w) + (
    SELECT count(*) FROM (SELECT audience, relation, count(*) AS n FROM {{.Own "sorted"}} GROUP BY 1, 2) s
    FULL JOIN {{.Own "counts"}} c USING (audience, relation) WHERE s.n IS DISTINCT FROM c.n)
FROM {{.Registry}} WHERE label = '{{.Label}}' AND signature = {{template "signature" .}}
{{- end}}

{{define "repair" -}}
DELETE FROM {{.Own "counts"}};
INSERT INTO {{.Own "counts"}} SELECT audience, relation, count(*) FROM {{.Own "sorted"}} GROUP BY 1, 2;
UPDATE {{.Registry}} SET signature = NULL WHERE label = '{{.Label}}'
{{- end}}
