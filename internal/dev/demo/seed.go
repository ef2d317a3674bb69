package main

import (
	_ "embed"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

//go:embed drive.fga
var model string

const (
	documentCount = 12_000
	teamSize      = 8
)

// person is a user whom the page offers.
type person struct {
	ID    string `json:"id"`
	About string `json:"about"`
}

var people = []person{
	{"anne", "engineering team"}, {"bob", "sales team"}, {"carol", "leadership team"}, {"guest", "outside the company"},
}

// department is a team, and the root folder that the team can view.
type department struct {
	name       string
	member     string // one of people, if any
	subfolders []string
	topics     []string
}

var departments = []department{
	{"engineering", "anne", []string{"designs", "incidents", "runbooks"}, []string{"Search", "Billing service", "Mobile sync", "Storage", "Sign-in"}},
	{"sales", "bob", []string{"accounts", "forecasts", "pricing"}, []string{"Renewals", "Enterprise tier", "Partner program", "Nordics", "Pipeline"}},
	{"finance", "", []string{"audits", "budgets", "payroll"}, []string{"Cash flow", "Year-end close", "Travel spend", "Tax filing", "Headcount"}},
	{"legal", "", []string{"contracts", "patents", "privacy"}, []string{"Data retention", "Supplier terms", "Trademark", "Licensing", "Office lease"}},
	{"design", "", []string{"brand", "research", "prototypes"}, []string{"Onboarding", "Dark mode", "Icon set", "Checkout", "Accessibility"}},
}

var (
	kinds = []string{"plan", "review", "proposal", "checklist", "report", "notes", "roadmap"}
	notes = []string{"Figures not final", "Needs a second reader", "Hold until launch", "Replaces last draft"}
)

// createFolders gives each folder the date of its newest document, and the documents the indexes that queryapi advises.
const createFolders = `
	CREATE TABLE folders (id text PRIMARY KEY, title text NOT NULL, created_at timestamptz NOT NULL, folder_id text);
	INSERT INTO folders SELECT concat_ws('/', root, name), initcap(coalesce(name, root)), max(created_at), CASE WHEN name IS NOT NULL THEN root END
		FROM documents, split_part(folder_id, '/', 1) root, split_part(folder_id, '/', 2) name GROUP BY root, ROLLUP (name);
	CREATE INDEX ON documents (title, id);
	CREATE INDEX ON documents (folder_id, created_at, id);
	CREATE INDEX ON documents USING gin (to_tsvector('english', title));
	ANALYZE folders`

// drive is the demo's data, the same on every run.
type drive struct {
	tuples    []tuple.Tuple
	documents []workload.Document
}

func (d *drive) relate(object, relation, user string) {
	d.tuples = append(d.tuples, tuple.Tuple{Key: tuple.Key{Object: object, Relation: relation, User: user}})
}

func newDrive() drive {
	var d drive
	d.relate("team:leadership", "member", "user:carol")
	for _, dept := range departments {
		team := "team:" + dept.name
		d.relate(team, "member", "team:leadership#member")
		for n := range teamSize {
			d.relate(team, "member", dept.user(n))
		}
		d.relate("folder:"+dept.name, "viewer", team+"#member")
		d.relate("folder:"+dept.name+"/"+dept.subfolders[0], "editor", dept.user(0))
		for _, name := range dept.subfolders {
			d.relate("folder:"+dept.name+"/"+name, "parent", "folder:"+dept.name)
		}
	}

	random := rand.New(rand.NewPCG(1, 1))
	pick := func(from []string) string { return from[random.IntN(len(from))] }
	created := time.Date(2024, time.January, 1, 0, 0, 0, 0, time.UTC)
	for n := 1; n <= documentCount; n++ {
		dept := departments[random.IntN(len(departments))]
		created = created.Add(time.Duration(random.IntN(170*60)) * time.Second)
		row := workload.Document{
			ID: fmt.Sprintf("d%d", n), CreatedAt: created, FolderID: dept.name + "/" + pick(dept.subfolders), InternalNotes: pick(notes),
			Title: fmt.Sprintf("%s %s, v%d.%d", pick(dept.topics), pick(kinds), 1+random.IntN(9), random.IntN(10)),
		}
		d.documents = append(d.documents, row)
		document := "document:" + row.ID
		d.relate(document, "parent", "folder:"+row.FolderID)
		d.relate(document, "owner", dept.user(random.IntN(3)))
		switch {
		case n%400 == 397:
			d.relate(document, "viewer", "user:"+tuple.Wildcard)
		case n%300 == 295:
			d.relate(document, "viewer", "user:guest")
		case n%1000 == 500:
			d.relate(document, "blocked", "user:anne")
		}
	}
	return d
}

func (d department) user(n int) string {
	if n == 0 && d.member != "" {
		return "user:" + d.member
	}
	return fmt.Sprintf("user:%s-%d", d.name, n)
}
