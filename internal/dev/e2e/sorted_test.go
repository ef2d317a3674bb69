package e2e

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

// createDocuments makes the application's table, with a row for the churn's documents and its first loans.
func (s *site) createDocuments(t *testing.T) {
	t.Helper()
	_, err := s.db.Exec(t.Context(), `CREATE TABLE documents AS
		SELECT 'd' || n AS id, n AS rank FROM generate_series(0, 23) n UNION SELECT 'loan' || n, n % 24 FROM generate_series(1, 1000) n`)
	require.NoError(t, err)
}

// shuffleRanks gives a third of the documents a new sort key.
func (s *site) shuffleRanks(t *testing.T, random *rand.Rand) {
	t.Helper()
	_, err := s.db.Exec(t.Context(), `UPDATE documents SET rank = hashtext(id || $1) % 24 WHERE hashtext($1 || id) % 3 = 0`, strconv.Itoa(random.Int()))
	require.NoError(t, err)
}

// requireSorted holds each user's first page to the plain join.
func (s *site) requireSorted(t *testing.T, users ...string) {
	t.Helper()
	for _, user := range users {
		var joined, paged []string
		require.NoError(t, s.db.QueryRow(t.Context(), `SELECT
			ARRAY(SELECT id FROM fga.user_document_ids($1, 'can_view') JOIN documents ON id = document_id ORDER BY rank DESC, id DESC LIMIT 10),
			ARRAY(SELECT document_id FROM fga.user_document_by_rank($1, 'can_view', 10))`, user).Scan(&joined, &paged))
		require.Equal(t, joined, paged, user)
	}
}
