package ddl

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
)

// Object is a table, a view or a function.
type Object struct {
	Name       string // quoted, with its schema and, for a function, the types of its arguments
	IsFunction bool
}

// Privileges are what users have attached to an object that can be given to another.
type Privileges struct {
	OID     uint32 // zero when the object does not exist
	Kind    string // TABLE, VIEW or FUNCTION
	Comment *string
	Grants  []Grant
}

// Grant is one privilege of a role other than the owner.
type Grant struct {
	Role      string `json:"role"` // quoted, or PUBLIC
	Privilege string `json:"privilege"`
	Column    string `json:"column"` // quoted; empty for the whole object
	Grantable bool   `json:"grantable"`
}

const (
	relationSQL = `SELECT oid, tableoid, CASE relkind WHEN 'v' THEN 'VIEW' ELSE 'TABLE' END AS kind, relowner AS owner, relacl AS acl
		FROM pg_class WHERE oid = to_regclass($1)`
	functionSQL = `SELECT oid, tableoid, 'FUNCTION' AS kind, proowner AS owner, coalesce(proacl, acldefault('f', proowner)) AS acl
		FROM pg_proc WHERE oid = to_regprocedure($1)`
)

// Privileges reads the object's.
func (o Object) Privileges(ctx context.Context, tx pgx.Tx) (Privileges, error) {
	source := relationSQL
	if o.IsFunction {
		source = functionSQL
	}
	var p Privileges
	err := tx.QueryRow(ctx, `SELECT o.oid, o.kind, (SELECT description FROM pg_description WHERE (objoid, classoid, objsubid) = (o.oid, o.tableoid, 0)), (
			SELECT json_agg(json_build_object('role', CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END,
				'privilege', a.privilege_type, 'column', l.name, 'grantable', a.is_grantable))
			FROM (SELECT '' AS name, o.acl UNION ALL
				SELECT quote_ident(attname), attacl FROM pg_attribute WHERE attrelid = o.oid AND o.kind <> 'FUNCTION') l, aclexplode(l.acl) a
			WHERE a.grantee <> o.owner)
		FROM (`+source+`) o`, o.Name).Scan(&p.OID, &p.Kind, &p.Comment, &p.Grants)
	if errors.Is(err, pgx.ErrNoRows) {
		return Privileges{}, nil
	}
	return p, err
}

// As gives the grants of one privilege on the whole object as grants of another.
func (p Privileges) As(from, to string) Privileges {
	var converted Privileges
	for _, g := range p.Grants {
		if g.Privilege == from && g.Column == "" {
			g.Privilege = to
			converted.Grants = append(converted.Grants, g)
		}
	}
	return converted
}

// Add gives a new object these privileges, besides those that it has by default.
func (o Object) Add(ctx context.Context, tx pgx.Tx, p Privileges) error {
	return Run(ctx, tx, o.grantStatements(p)...)
}

// Set gives a new object these privileges and no others: what a user revoked must not come back as a default.
func (o Object) Set(ctx context.Context, tx pgx.Tx, p Privileges) error {
	current, err := o.Privileges(ctx, tx)
	if err != nil {
		return err
	}
	var statements []string
	for _, g := range current.Grants {
		statements = append(statements, fmt.Sprintf("REVOKE ALL ON %s FROM %s", o.forGrant(), g.Role))
	}
	if p.Comment != nil {
		statements = append(statements, fmt.Sprintf("COMMENT ON %s %s IS %s", current.Kind, o.Name, Literal(*p.Comment)))
	}
	return Run(ctx, tx, slices.Concat(statements, o.grantStatements(p))...)
}

func (o Object) grantStatements(p Privileges) (statements []string) {
	for _, g := range p.Grants {
		privilege, option := g.Privilege, ""
		if g.Column != "" {
			privilege += " (" + g.Column + ")"
		}
		if g.Grantable {
			option = " WITH GRANT OPTION"
		}
		statements = append(statements, fmt.Sprintf("GRANT %s ON %s TO %s%s", privilege, o.forGrant(), g.Role, option))
	}
	return statements
}

func (o Object) forGrant() string {
	if o.IsFunction {
		return "FUNCTION " + o.Name
	}
	return "TABLE " + o.Name
}
