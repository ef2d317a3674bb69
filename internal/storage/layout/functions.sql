{{/* The public functions of one table. They are the same in both layouts. */}}
{{define "quote"}}$a_quote_longer_than_any_name_so_that_no_name_in_a_function_can_end_it${{end}}

{{define "options" -}}
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off
{{- end}}

{{define "prologue" -}}
#variable_conflict use_column
BEGIN
    IF $2 IS NULL OR $2 <> ALL (ARRAY[{{range $i, $r := .Relations}}{{if $i}}, {{end}}{{literal $r}}{{end}}]::text[]) THEN
        RAISE EXCEPTION 'relation % is not indexed for %', quote_nullable($2), {{literal .ObjectType}}
            USING ERRCODE = 'invalid_parameter_value', HINT = 'The status view lists what is indexed. Add more with --index.';
    END IF;
{{- end}}

{{define "ids" -}}
        SELECT a.{{.ObjectColumn}} FROM {{.Access}} a WHERE a.{{.SubjectColumn}} = $1 AND a.relation = $2
        {{- if eq .SubjectID "text"}}
        UNION ALL
        SELECT a.{{.ObjectColumn}} FROM {{.Access}} a WHERE a.{{.SubjectColumn}} = '*' AND a.relation = $2 AND $1 <> '*'
        {{- end}}
        UNION ALL
        SELECT o.{{.ObjectColumn}} FROM {{.Hidden}} o WHERE o.{{.SubjectColumn}} = '*' AND o.relation = $2 || ':open'
        AND NOT EXISTS (SELECT FROM {{.Hidden}} e WHERE e.{{.SubjectColumn}} = $1::text AND e.relation = $2 || ':except'
                        AND e.{{.ObjectColumn}} = o.{{.ObjectColumn}})
{{- end}}

-- The low ROWS keeps the planner on "fetch the ids, then look each one up", whose cost follows what the user can see.
CREATE OR REPLACE FUNCTION {{.Public "ids"}}({{.SubjectColumn}} {{.SubjectID}}, relation text)
RETURNS TABLE ({{.ObjectColumn}} {{.ObjectID}}) ROWS 50
{{template "options"}} AS {{template "quote"}}
{{template "prologue" .}}
    IF $1::text <> '' THEN
        RETURN QUERY
{{template "ids" .}};
    END IF;
END {{template "quote"}};

CREATE OR REPLACE FUNCTION {{.Public "count"}}({{.SubjectColumn}} {{.SubjectID}}, relation text, up_to bigint DEFAULT NULL)
RETURNS bigint
{{template "options"}} AS {{template "quote"}}
{{template "prologue" .}}
    RETURN (SELECT count(*) FROM (
{{template "ids" .}}
        LIMIT $3) ids WHERE $1::text <> '');
END {{template "quote"}};

CREATE OR REPLACE FUNCTION {{.Public "allowed"}}({{.SubjectColumn}} {{.SubjectID}}, relation text, {{.ObjectColumn}} {{.ObjectID}})
RETURNS boolean
{{template "options"}} AS {{template "quote"}}
{{template "prologue" .}}
    RETURN coalesce($1::text <> '', false) AND (
        EXISTS (SELECT FROM {{.Access}} a WHERE a.{{.SubjectColumn}} = $1 AND a.relation = $2 AND a.{{.ObjectColumn}} = $3)
        {{- if eq .SubjectID "text"}}
        OR EXISTS (SELECT FROM {{.Access}} a WHERE a.{{.SubjectColumn}} = '*' AND a.relation = $2 AND a.{{.ObjectColumn}} = $3)
        {{- end}}
        OR EXISTS (SELECT FROM {{.Hidden}} o WHERE o.{{.SubjectColumn}} = '*' AND o.relation = $2 || ':open' AND o.{{.ObjectColumn}} = $3)
        AND NOT EXISTS (SELECT FROM {{.Hidden}} e WHERE e.{{.SubjectColumn}} = $1::text AND e.relation = $2 || ':except' AND e.{{.ObjectColumn}} = $3));
END {{template "quote"}};
