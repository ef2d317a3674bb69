{{/* The public functions of one table. */}}

{{/* Any other id with a colon is simply not allowed: a policy must not fail for everyone because of one odd row. */}}
{{define "check object" -}}
    {{- if eq .ObjectID "text"}}
    IF starts_with(v.object, {{literal (print .ObjectType ":")}}) THEN
        RAISE EXCEPTION '% is not an id: no id holds a colon', quote_literal(v.object)
            USING ERRCODE = 'invalid_parameter_value', HINT = 'Give the id without its type.';
    END IF;
    {{- end}}
{{- end}}

{{if .IgnoredCase.Users -}}
DO {{template "quote"}}
BEGIN
    CREATE COLLATION IF NOT EXISTS {{.LooseCollation}} (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
EXCEPTION WHEN feature_not_supported THEN -- without ICU, only the case of ASCII letters is ignored
    CREATE COLLATION IF NOT EXISTS {{.LooseCollation}} FROM "C";
END {{template "quote"}};
{{end}}
-- The low ROWS keeps the planner on "fetch the ids, then look each one up", whose cost follows what the user can see.
CREATE OR REPLACE FUNCTION {{.Public "ids"}}({{.SubjectColumn}} {{.SubjectID}}, relation text)
RETURNS TABLE ({{.ObjectColumn}} {{.ObjectID}}) ROWS 50
{{template "options"}} AS {{template "quote"}}
{{template "declare" .}}
BEGIN
    {{template "check arguments" .}}
    IF v.subject_text <> '' THEN
        RETURN QUERY {{template "ids" .}};
    END IF;
END {{template "quote"}};

CREATE OR REPLACE FUNCTION {{.Public "count"}}({{.SubjectColumn}} {{.SubjectID}}, relation text, up_to bigint DEFAULT NULL)
RETURNS bigint
{{template "options"}} AS {{template "quote"}}
{{template "declare" .}}
BEGIN
    {{template "check arguments" .}}
    RETURN (SELECT count(*) FROM ({{template "ids" .}} LIMIT $3) ids WHERE v.subject_text <> '');
END {{template "quote"}};

CREATE OR REPLACE FUNCTION {{.Public "allowed"}}({{.SubjectColumn}} {{.SubjectID}}, relation text, {{.ObjectColumn}} {{.ObjectID}})
RETURNS boolean
{{template "options"}} AS {{template "quote"}}
{{template "declare" .}}
    object {{.ObjectID.Exact}} := $3;
BEGIN
    {{template "check arguments" .}}
    {{- template "check object" .}}
    RETURN (SELECT coalesce(v.subject_text <> '', false) AND {{template "allowed" .}} FROM (SELECT v.object AS id) o);
END {{template "quote"}};

CREATE OR REPLACE FUNCTION {{.Public "keep"}}({{.SubjectColumn}} {{.SubjectID}}, relation text, {{.ObjectsArgument}} {{.ObjectID}}[])
RETURNS {{.ObjectID}}[]
{{template "options"}} AS {{template "quote"}}
{{template "declare" .}}
    objects {{.ObjectID}}[] {{.ObjectID.ExactCollation}} := coalesce($3, '{}');
    object {{.ObjectID.Exact}};
BEGIN
    {{template "check arguments" .}}
    {{- if eq .ObjectID "text"}}
    FOREACH v.object IN ARRAY v.objects LOOP
        {{- template "check object" .}}
    END LOOP;
    {{- end}}
    RETURN ARRAY(SELECT o.id FROM unnest(v.objects) WITH ORDINALITY o(id, place)
        WHERE v.subject_text <> '' AND {{template "allowed" .}} ORDER BY o.place);
END {{template "quote"}};

CREATE OR REPLACE FUNCTION {{.Public "audiences"}}({{.SubjectColumn}} {{.SubjectID}}, relation text)
RETURNS text[]
{{template "options"}} AS {{template "quote"}}
{{template "declare" .}}
BEGIN
    {{template "check arguments" .}}
    RETURN ARRAY(SELECT DISTINCT a.name COLLATE "C" FROM (
        SELECT '{{.ShownPrefix}}' || to_hex(m.audience) FROM {{.Members}} m WHERE {{template "is member" .}}
            AND EXISTS (SELECT FROM {{.Grants}} g WHERE g.audience = m.audience AND g.relation = v.wanted OFFSET 0)
        UNION ALL
        SELECT '{{.HiddenPrefix}}' || to_hex(m.audience) FROM {{.HiddenMembers}} m WHERE m.{{.SubjectColumn}} IN (v.subject_text, '*')
            AND EXISTS (SELECT FROM {{.HiddenGrants}} g WHERE g.audience = m.audience AND g.relation IN (v.wanted || ':open', v.wanted || ':maybe') OFFSET 0)
        ) a(name) WHERE v.subject_text <> '' ORDER BY 1);
END {{template "quote"}};
