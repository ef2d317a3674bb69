// Package migrations embeds the SQL that creates and upgrades an index's schema.
// Files run in name order with the schema as the search path. A released file never changes.
package migrations

import "embed"

// Files holds one numbered file for each format version.
//
//go:embed *.sql
var Files embed.FS
