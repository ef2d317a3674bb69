{{/* What pg_catalog says of the application's table. */}}
{{define "inspect table" -}}
SELECT c.oid, quote_ident(current_user), c.relkind IN ('r', 'p'), has_schema_privilege(n.oid, 'USAGE'),
    has_table_privilege(c.oid, 'SELECT') AND has_table_privilege(c.oid, 'TRIGGER'),
    NOT row_security_active(c.oid) OR coalesce((
        SELECT bool_or(polpermissive AND is_true) AND bool_and(polpermissive OR is_true)
        FROM pg_policy, coalesce(pg_get_expr(polqual, polrelid) = 'true', false) is_true
        WHERE polrelid = c.oid AND polcmd IN ('r', '*')
            AND EXISTS (SELECT FROM unnest(polroles) r WHERE CASE r WHEN 0 THEN true ELSE pg_has_role(r, 'USAGE') END)), false)
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = $1 AND c.relname = $2
{{- end}}

{{/* A domain's constraints could fail a change of access, so its base type is taken. */}}
{{define "inspect column" -}}
WITH RECURSIVE types AS (
    SELECT atttypid AS oid, attcollation FROM pg_attribute WHERE attrelid = $1 AND attname = $2 AND attnum > 0
    UNION ALL SELECT t.typbasetype, attcollation FROM types JOIN pg_type t USING (oid) WHERE t.typtype = 'd')
SELECT CASE WHEN built_in THEN format_type(t.oid, -1) ELSE format('%s.%I', t.typnamespace::regnamespace, t.typname) END,
    coalesce((SELECT format(' COLLATE %s.%I', collnamespace::regnamespace, collname) FROM pg_collation WHERE oid = attcollation), ''),
    concat_ws(', ', 'pg_catalog', CASE WHEN NOT built_in AND t.typtype = 'b' THEN t.typnamespace::regnamespace END, 'pg_temp')
FROM types JOIN pg_type t USING (oid), LATERAL (SELECT t.typnamespace = 'pg_catalog'::regnamespace) b(built_in) WHERE t.typtype <> 'd'
{{- end}}

{{/* The table with its partitions and heirs. */}}
{{define "tree" -}}
WITH RECURSIVE tree(oid) AS (
    SELECT to_regclass({{literal .Key.QuotedTable}})::oid UNION ALL SELECT inhrelid FROM pg_inherits JOIN tree ON inhparent = tree.oid)
{{- end}}

{{/* Changes whenever rows may have changed unseen. It is NULL while some part of the table has no working trigger. */}}
{{define "signature" -}}
(SELECT CASE WHEN bool_and(t.xmin IS NOT NULL) THEN string_agg(concat_ws(' ', c.oid, c.xmin, pg_relation_filenode(c.oid), t.xmin,
        ARRAY(SELECT xmin FROM pg_attribute WHERE attrelid = c.oid AND attname = ANY (ARRAY[{{literal .Key.IDColumn}}, {{literal .Key.Column}}]::name[])),
        CASE WHEN c.relrowsecurity THEN ARRAY(SELECT xmin FROM pg_policy WHERE polrelid = c.oid ORDER BY polname) END), ', ' ORDER BY c.oid) END
    FROM ({{template "tree" .}} SELECT oid FROM tree) tree, LATERAL (SELECT oid, xmin, relrowsecurity FROM pg_class WHERE oid = tree.oid OFFSET 0) c
    LEFT JOIN LATERAL (SELECT xmin FROM pg_trigger WHERE tgrelid = c.oid AND tgname = '{{.Trigger}}' AND tgenabled IN ('O', 'A') OFFSET 0) t ON true)
{{- end}}

{{/* Whether the copy can be trusted, and whether there is anything to fold. */}}
{{define "status" -}}
SELECT coalesce(signature = {{template "signature" .}}, false), (SELECT id FROM {{.Own "queue"}} WHERE NOT oversize ORDER BY id LIMIT 1) IS NOT NULL
FROM {{.Registry}} WHERE label = '{{.Label}}'
{{- end}}
