package reader

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

func TestAGrantJudgesWhatIsHeld(t *testing.T) {
	const open, except, maybe = "see" + catalog.Open, "see" + catalog.Except, "see" + catalog.Maybe
	for _, test := range []struct {
		grant Grant
		held  string
		want  Verdict
	}{
		{Grant{Trusted: true}, "edit see", Certain},
		{Grant{Trusted: true}, "oversee seen", Denied},
		{Grant{Trusted: true}, open, Certain},
		{Grant{Trusted: true}, open + " " + except, Denied},
		{Grant{Trusted: true}, maybe, Denied},
		{Grant{Trusted: true, Conditional: true}, maybe, Candidate},
		{Grant{Unconfirmed: true}, "see", Candidate},
		{Grant{Everything: true}, "", Candidate},
		{Grant{Known: []string{"a"}}, "", Certain},
		{Grant{Known: []string{"A"}}, "see", Denied},
	} {
		test.grant.Relation = "see"
		assert.Equal(t, test.want, test.grant.Judge()("a", test.held), "%+v", test)
	}
}

func TestAValueIsOneParameterForEachType(t *testing.T) {
	var args Args
	placeholders := []string{args.Text("7", catalog.Text), args.Text("7", catalog.Bigint), args.Text("7", catalog.Text)}
	assert.Equal(t, []string{"$1::text", "$2::bigint", "$1::text"}, placeholders)
	assert.Len(t, args.Values, 2)
}
