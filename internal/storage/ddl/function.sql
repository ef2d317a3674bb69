{{/* The parts of a function whose first arguments are a subject and a relation. Their data is a catalog.Table. */}}
{{define "quote"}}$a_quote_longer_than_any_name_so_that_no_name_in_a_function_can_end_it${{end}}

{{define "options" -}}
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off
{{- end}}

{{/* An argument has the collation of the caller's column, which may ignore case, and which no index of ours has. */}}
{{define "declare" -}}
#variable_conflict use_column
<<v>>
DECLARE
    subject {{.SubjectID.Exact}} := $1;
    subject_text text COLLATE "default" := $1;
    wanted text COLLATE "default" := $2;
{{- end}}

{{define "check arguments" -}}
    IF v.wanted IS NULL OR v.wanted <> ALL (ARRAY[{{range $i, $r := .Relations}}{{if $i}}, {{end}}{{literal $r}}{{end}}]::text[]) THEN
        RAISE EXCEPTION 'relation % is not indexed for %', quote_nullable(v.wanted), {{literal .ObjectType}}
            USING ERRCODE = 'invalid_parameter_value', HINT = 'The status view lists what is indexed. Add more with --index.';
    END IF;
    {{- if eq .SubjectID "text"}}
    -- Taken for a stranger, user:bob would get the public objects that block bob.
    IF v.subject COLLATE "C" ~ E'[:# \\x01-\\x1f\\x7f]' THEN
        RAISE EXCEPTION '% is not an id: no id holds a colon, a #, a space or a control character', quote_literal(v.subject)
            USING ERRCODE = 'invalid_parameter_value', HINT = {{literal (printf "Give the id without its type: anne, not %s:anne." .SubjectType)}};
    END IF;
    {{- end}}
{{- end}}

{{/* The condition that a row m of the shown members is the subject's own, or is for everyone. */}}
{{define "is member" -}}
m.{{.SubjectColumn}} {{if eq .SubjectID "text"}}IN (v.subject, '*'){{else}}= v.subject{{end}}
{{- end}}

{{/* The condition that the subject is in g.audience. With an IN list, Postgres may read all of the audience's members. */}}
{{define "in audience" -}}
(EXISTS (SELECT FROM {{.Members}} m WHERE m.{{.SubjectColumn}} = v.subject AND m.audience = g.audience OFFSET 0)
{{- if eq .SubjectID "text"}} OR EXISTS (SELECT FROM {{.Members}} m WHERE m.{{.SubjectColumn}} = '*' AND m.audience = g.audience OFFSET 0){{end}})
{{- end}}

{{/* The condition that a row m of the hidden members, if it stands for an exception, closes an object to the subject. */}}
{{define "is excepted" -}}
{{.IsHiddenSubject "v.subject_text"}}
{{- end}}

{{/* The condition that the subject has the relation on the object o.id. Each OFFSET 0 keeps a lookup from becoming a join. */}}
{{define "allowed" -}}
(EXISTS (SELECT FROM {{.Grants}} g WHERE g.{{.ObjectColumn}} = o.id AND g.relation = v.wanted
            AND {{template "in audience" .}} OFFSET 0)
        OR EXISTS (SELECT FROM {{.HiddenGrants}} g WHERE g.{{.ObjectColumn}} = o.id AND g.relation = v.wanted || ':open' OFFSET 0)
            AND NOT {{template "excepted" .}})
{{- end}}

{{define "excepted" -}}
EXISTS (SELECT FROM {{.HiddenGrants}} g WHERE g.{{.ObjectColumn}} = o.id AND g.relation = v.wanted || ':except'
            AND EXISTS (SELECT FROM {{.HiddenMembers}} m WHERE {{template "is excepted" .}} AND m.audience = g.audience OFFSET 0) OFFSET 0)
{{- end}}

{{/* A query for the id of each object on which the subject has the relation. */}}
{{define "ids" -}}
        SELECT o.id FROM {{.Members}} m, LATERAL (
            SELECT g.{{.ObjectColumn}} AS id FROM {{.Grants}} g WHERE g.audience = m.audience AND g.relation = v.wanted OFFSET 0) o
        WHERE {{template "is member" .}}
        UNION ALL
        SELECT o.id FROM {{.HiddenMembers}} everyone, LATERAL (
            SELECT g.{{.ObjectColumn}} AS id FROM {{.HiddenGrants}} g WHERE g.audience = everyone.audience AND g.relation = v.wanted || ':open' OFFSET 0) o
        WHERE everyone.{{.SubjectColumn}} = '*' AND NOT {{template "excepted" .}}
{{- end}}
