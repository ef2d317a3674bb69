package postgres

// PoliciesHideRows is the condition that row-level security may hide a row of the table c, of pg_class, from this role.
// It does not if a permissive policy of the role, and each restrictive one, is USING (true).
const PoliciesHideRows = `(row_security_active(c.oid) AND (
	SELECT bool_or(polpermissive AND is_true) AND bool_and(polpermissive OR is_true)
	FROM pg_policy, coalesce(pg_get_expr(polqual, polrelid) = 'true', false) is_true
	WHERE polrelid = c.oid AND polcmd IN ('r', '*')
		AND EXISTS (SELECT FROM unnest(polroles) r WHERE CASE r WHEN 0 THEN true ELSE pg_has_role(r, 'USAGE') END)) IS NOT TRUE)`
