package ddl

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

func TestTemplatesQuoteText(t *testing.T) {
	templates := Templates(fstest.MapFS{"a.sql": {Data: []byte(`{{define "a"}}SELECT {{literal .}} AS {{identifier .}}{{end}}`)}}, nil)
	assert.Equal(t, `SELECT E'\\''; "' AS "\'; """`, Render(templates, "a", `\'; "`))
}

func TestGrantsCarryOverWithoutGrowing(t *testing.T) {
	ofTable := Privileges{Grants: []Grant{
		{Role: "reader", Privilege: "SELECT", Grantable: true},
		{Role: "narrow", Privilege: "SELECT", Column: "relation"},
		{Role: "PUBLIC", Privilege: "REFERENCES"},
	}}
	assert.Equal(t, []string{
		"GRANT SELECT ON TABLE v TO reader WITH GRANT OPTION",
		"GRANT SELECT (relation) ON TABLE v TO narrow",
		"GRANT REFERENCES ON TABLE v TO PUBLIC",
	}, Object{Name: "v"}.grantStatements(ofTable))
	assert.Equal(t, []string{"GRANT EXECUTE ON FUNCTION f(text) TO reader WITH GRANT OPTION"},
		Object{Name: "f(text)", IsFunction: true}.grantStatements(ofTable.As("SELECT", "EXECUTE")))
}
