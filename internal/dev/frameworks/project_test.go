//go:build compat

package frameworks

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

const sqlc = "github.com/sqlc-dev/sqlc/cmd/sqlc@v1.31.1"

// testdata/go/go.mod pins GORM and pgx. Django, SQLAlchemy and Alembic are the machine's own.
var nodePackages = []string{
	"drizzle-orm@0.45.4", "drizzle-kit@0.31.11", "kysely@0.28.21", "pg@8.23.1", "typescript@7.1.2", "@types/pg@8.23.1", "@types/node@20.19.8",
}

// project is one application: its directory, and the commands that are run there.
type project struct {
	dir           string
	env           []string
	migrate, list []string
}

var frameworks = map[string]func(*testing.T) *project{
	"drizzle": func(t *testing.T) *project {
		return nodeProject(t, "drizzle", "node_modules/.bin/drizzle-kit", "push", "--force")
	},
	"kysely": func(t *testing.T) *project { return nodeProject(t, "kysely", "node", "out/migrate.js") },
	"gorm":   func(t *testing.T) *project { return goProject(t, "gorm") },
	"sqlc":   func(t *testing.T) *project { return goProject(t, "sqlc", testenv.GoTool(t, sqlc), "generate") },
	"django": func(t *testing.T) *project { return pythonProject(t, "django", "django") },
	"sqlalchemy": func(t *testing.T) *project {
		return pythonProject(t, "sqlalchemy", "sqlalchemy, alembic")
	},
}

func nodeProject(t *testing.T, name string, migrate ...string) *project {
	p := &project{dir: testenv.NodeProject(t, nodePackages...), migrate: migrate, list: []string{"node", "out/list.js"}}
	p.assemble(t, "node", name)
	p.run(t, "node_modules/.bin/tsc")
	return p
}

func goProject(t *testing.T, name string, generate ...string) *project {
	p := &project{dir: t.TempDir(), migrate: []string{"./app", "--migrate"}, list: []string{"./app"}}
	p.assemble(t, "go", name)
	if len(generate) > 0 {
		p.run(t, generate...)
	}
	p.run(t, "go", "build", "-ldflags=-w", "-o", "app", ".")
	return p
}

func pythonProject(t *testing.T, name, modules string) *project {
	// The system's packages are for the system's Python, which another may hide on PATH.
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.CommandContext(t.Context(), python, "-c", "import psycopg2, "+modules).Run() == nil {
			p := &project{dir: t.TempDir(), migrate: []string{python, "main.py", "--migrate"}, list: []string{python, "main.py"}}
			p.assemble(t, "python", name)
			return p
		}
	}
	t.Fatalf("this test needs python3 with psycopg2, %s", modules)
	return nil
}

func manual(t *testing.T) string {
	page, err := os.ReadFile("../../../docs/frameworks.md")
	require.NoError(t, err)
	return string(page)
}

var snippet = regexp.MustCompile("(?s)```\\w+ file=(\\w+)/(\\S+)\n(.*?)```")

func (p *project) assemble(t *testing.T, language, name string) {
	require.NoError(t, os.CopyFS(p.dir, os.DirFS(filepath.Join("testdata", language))))
	if own := filepath.Join("testdata", name); name != "drizzle" { // all of Drizzle's own files are on the page
		require.NoError(t, os.CopyFS(p.dir, os.DirFS(own)))
	}
	for _, block := range snippet.FindAllStringSubmatch(manual(t), -1) {
		if framework, file, code := block[1], block[2], block[3]; framework == name {
			require.NoError(t, os.WriteFile(filepath.Join(p.dir, file), []byte(code), 0o644))
		}
	}
}

// run gives a command's standard output.
func (p *project) run(t *testing.T, command ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = p.dir, &stderr
	cmd.Env = append(cmd.Environ(), p.env...)
	output, err := cmd.Output()
	require.NoError(t, err, "%s\n%s%s", command, output, &stderr)
	return string(output)
}
