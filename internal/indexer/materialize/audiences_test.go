package materialize_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"
)

// checkAudiences holds the search engine's interface to the ids that SQL lists, and to the candidates.
func (s *stored) checkAudiences(listed, maybe []string) {
	var replayed []string
	for cell, audiences := range s.audiences {
		for _, audience := range audiences {
			replayed = append(replayed, cell+" "+audience)
		}
	}
	slices.Sort(replayed)
	require.Equal(s, replayed, s.query(`SELECT format('document:%s#%s %s', document_id, relation, audience) FROM {schema}.user_document_grants`),
		"the audience events, replayed")

	const everyQuestion = `SELECT format('document:%s#r%s@user:%s', d, r, u) FROM generate_series(0, 12) u, generate_series(0, 3) r, `
	require.Equal(s, listed, s.query(everyQuestion+`unnest({schema}.user_document_keep(u::text, 'r' || r, '{3,2,1,0,none}')) d`))

	hits := s.query(everyQuestion + `unnest({schema}.user_document_audiences(u::text, 'r' || r)) a,
		LATERAL (SELECT document_id FROM {schema}.user_document_grants WHERE audience = a AND relation = 'r' || r) g(d)`)
	require.Subset(s, hits, listed)
	for _, row := range maybe {
		if cell, user, isCandidate := strings.Cut(row, ":maybe@user:"); isCandidate {
			require.Contains(s, hits, cell+"@user:"+strings.ReplaceAll(user, "*", fmt.Sprint(stranger)))
		}
	}
}
