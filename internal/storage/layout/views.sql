{{/* The views of one table. */}}
{{define "access" -}}
CREATE VIEW {{.Access}} AS {{.Shown}}
{{- end}}

{{/* An object that is public with exceptions, or conditional, has the audiences of all who might see it. */}}
{{define "grants" -}}
CREATE VIEW {{.Public "grants"}} AS
SELECT g.{{.ObjectColumn}}, g.relation, '{{.ShownPrefix}}' || to_hex(g.audience) AS audience FROM {{.Grants}} g
UNION ALL
SELECT DISTINCT g.{{.ObjectColumn}}, split_part(g.relation, ':', 1), '{{.HiddenPrefix}}' || to_hex(g.audience)
FROM {{.HiddenGrants}} g WHERE g.relation NOT LIKE '%:except'
{{- end}}
