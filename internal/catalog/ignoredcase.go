package catalog

import (
	"fmt"

	"github.com/jackc/pgx/v5"
)

// IgnoredCase says which ids OpenFGA's database compares without case and accents. On MySQL that is
// the users until OpenFGA's migration 8 has run, and the objects too until its migration 7.
type IgnoredCase struct {
	Probed  bool `json:"probed"` // false until OpenFGA has been asked
	Users   bool `json:"users"`
	Objects bool `json:"objects"`
}

// LooseCollation names the collation that ignores case and accents. It exists only where OpenFGA does so for users.
func (t Table) LooseCollation() string { return pgx.Identifier{t.Schema, "_loose"}.Sanitize() }

// IsHiddenSubject is the condition that the hidden members' row m is for a subject, given as SQL. Where OpenFGA ignores
// case, blocking Anne also blocks an anne whom no tuple names, so every spelling matches. No index serves that.
func (t Table) IsHiddenSubject(subject string) string {
	column := "m." + t.SubjectColumn()
	if !t.IgnoredCase.Users {
		return column + " = " + subject
	}
	return fmt.Sprintf(`lower(%s COLLATE "C") COLLATE %[3]s = lower((%[2]s) COLLATE "C") COLLATE %[3]s`, column, subject, t.LooseCollation())
}
