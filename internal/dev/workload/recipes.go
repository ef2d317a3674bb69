package workload

// The two ways to get a user's newest 50 documents that docs/sql.md teaches. A test keeps them
// equal to that page, and the benchmark times them.
const (
	JoinRecipe = `SELECT d.id, d.title, d.created_at
FROM fga.user_document_ids($1, 'can_view') a
JOIN documents d ON d.id = a.document_id
ORDER BY d.created_at DESC, d.id DESC LIMIT 50;`

	FirstPageRecipe = `WITH walked AS MATERIALIZED (
  SELECT * FROM (SELECT id, title, created_at FROM documents ORDER BY created_at DESC, id DESC LIMIT 1000) d
  WHERE (SELECT fga.user_document_count($1, 'can_view', 10000) = 10000)
    AND fga.user_document_allowed($1, 'can_view', d.id)
  LIMIT 50
)
SELECT * FROM walked WHERE (SELECT count(*) FROM walked) = 50
UNION ALL
SELECT d.id, d.title, d.created_at
FROM fga.user_document_ids($1, 'can_view') a
JOIN documents d ON d.id = a.document_id
WHERE (SELECT count(*) FROM walked) < 50
ORDER BY created_at DESC, id DESC LIMIT 50;`
)
