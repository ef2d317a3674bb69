package workload

// The two ways to get a user's newest 50 documents that docs/sql.md teaches. A test keeps them
// equal to that page, and the benchmark times them.
const (
	SortKeyRecipe = `SELECT d.id, d.title, d.created_at
FROM fga.user_document_by_created_at($1, 'can_view', page_size => 50) a
JOIN documents d ON d.id = a.document_id
ORDER BY a.created_at DESC, a.document_id DESC;`

	JoinRecipe = `SELECT d.id, d.title, d.created_at
FROM fga.user_document_ids($1, 'can_view') a
JOIN documents d ON d.id = a.document_id
ORDER BY d.created_at DESC, d.id DESC LIMIT 50;`
)
