package config

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBadInputNamesItsCauseAndNoSecret(t *testing.T) {
	url := func(s string) input { return input{env: variables{"DATABASE_URL": s}} }
	for _, c := range []struct {
		input
		want string
	}{
		{input{args: "--stor-id x"}, "did you mean --store-id?"},
		{input{args: "--database x"}, "did you mean --database-url?"},
		{input{args: "-database-url=postgres://a:s3cret@b"}, "did you mean --database-url?"},
		{input{args: "--api-token=s3cret"}, "use --api-token-file"},
		{input{args: "--database-url host=db password=s3cret"}, "belongs to no flag"},
		{input{args: "--config a --config b"}, "more than once"},
		{input{args: "--config /no/such.yaml"}, "/no/such.yaml: no such file"},
		{input{args: "--api-url localhost:8080"}, "--api-url: the URL must start with http://"},
		{input{args: "--api-url http://a:s3cret@b"}, "credentials have their own settings"},
		{input{args: "--nats-url nats://a:1/s3cret@b"}, "%2F"},
		{input{args: "--store-id drive"}, "not a name"},
		{input{args: "--poll 50"}, "a number and its unit"},
		{input{args: "--window -1s"}, "too short"},
		{input{args: "--max-connections 4"}, "needs 5"},
		{input{args: "--step-rows 0"}, "use 1 or more"},
		{input{args: "--max-rows 99999999999999999999"}, "too large"},
		{input{args: "--layout wide"}, "use flat or compact"},
		{input{args: "--listen localhost"}, "not HOST:PORT"},
		{input{args: "--reconcile TZ=UTC"}, "not a schedule"},
		{input{args: "--schema pg_fga"}, "reserved"},
		{input{args: "--discover-stores --schema " + strings.Repeat("s", 40)}, "too long"},
		{input{args: "--index " + strings.Repeat("t", 60) + "#r"}, "too long"},
		{input{args: "--index document#r --id-type documents=uuid"}, `"documents", which nothing in index uses`},
		{input{args: "--id-type a=uuid,a=bigint"}, "both uuid and bigint"},
		{input{args: "--nats-cert c"}, "nats-key"},
		{input{args: "--client-id c"}, "incomplete"},

		{url(""), "no database is set"},
		{url("postgres://app:12/s3cret@db/app"), "%2F"},
		{url("postgres://app:12?s3cret@db/app"), "%3F"},
		{url("postgres://app:a@s3cret@db/app"), "%40"},
		{url("postgres://app:s3cret%zz@db/app"), "%25"},
		{url("postgres://app:s3cret@db/app?sslmode=maybe"), "sslmode"},
		{url("postgresql+psycopg://app:s3cret@db/app"), "write postgres://"},
		{url("jdbc:postgresql://db/app?password=s3cret"), "JDBC"},
		{url("Host=db;Password=s3cret"), "semicolons"},
		{url("host=db password='s3cret"), "single quotes"},
		{url("host=db password=my s3cret user=app"), "single quotes"},
		{input{env: variables{"DATABASE_URL_FILE": "/x"}}, "both DATABASE_URL and DATABASE_URL_FILE"},
		{input{env: variables{"FGA_API_TOKEN_FILE": "s3cret"}}, "FGA_API_TOKEN_FILE: cannot read"},
		{input{env: variables{"FGA_API_TOKEN_FILE": writeFile(t, "\n")}}, "is empty"},
		{input{env: variables{"FGA_API_TOKEN": "s3cret\nmore"}}, "line break"},

		{input{file: "\nlayuot: flat"}, `line 2: unknown key "layuot": did you mean "layout"?`},
		{input{file: "apiUrl: x"}, `did you mean "api-url"?`},
		{input{file: "FGA_STORE_ID: x"}, `did you mean "store-id"?`},
		{input{file: "indexr:\n  poll: 1s"}, `did you mean "indexer"?`},
		{input{file: "queryapi:\n  max-stalenes: 1s"}, `did you mean "max-staleness"?`},
		{input{file: "queryapi:\n  poll: 1s"}, "move it under indexer"},
		{input{file: "stores:\n- id: " + storeA + "\n  shema: x"}, `line 3: unknown key "shema": did you mean "schema"?`},
		{input{file: "schema: a\nschema: b"}, "already set on line 1"},
		{input{file: "schema: a\n---\nschema: b"}, "second YAML document"},
		{input{file: "index: document #can_view"}, "if # began a comment"},
		{input{file: "index: #can_view\n  document: x"}, "takes plain text"},
		{input{file: "reconcile: */5 * * * *"}, "line 1: YAML reserves"},
		{input{file: "reconcile: 0 0 30 2 *"}, "never comes"},
		{input{file: "api-token: *s3cret"}, "put the value in quotes"},
		{input{file: "api-token: !s3cret"}, "put the value in quotes"},
		{input{file: "api-token: &s3cret"}, "put the value in quotes"},
		{input{file: "api-token: \"s3cret"}, "not valid YAML"},
		{input{file: "indexer:\n\tpoll: 1s"}, "line 2 is indented with a tab"},
		{input{file: "FGA_API_TOKEN=s3cret"}, "key: value"},
		{input{file: "{api-token:s3cret}"}, "a space after the colon"},
		{input{file: "\nschema: caf\xe9"}, "line 2 is not text in UTF-8"},
		{input{file: "\ufeff\r\n"}, "it is empty"},
		{input{file: "```yaml\nschema: a\n```"}, "line 1 is a Markdown fence"},
		{input{file: "poll: 1s\nschema:\u00a0a\n"}, "line 2 has a no-break space"},
		{input{file: "stores: [{id: " + storeA + "}, {id: " + storeA + "}]"}, "entries 1 and 2 of stores have the same id"},
		{input{file: "stores: [{id: " + storeA + ", schema: s}, {id: " + storeB + ", schema: s}]"}, "the same schema"},
		{input{file: "stores: [{name: acme}]"}, "has no id"},
		{input{file: "stores: [{id: " + storeA + "}]\nstore-id: " + storeA}, "keep one"},
		{input{file: "stores: [{id: " + storeA + "}]", args: "--store-id " + storeB}, "is not under stores"},
		{input{args: "--discover-stores --model-id " + storeA}, "pins the model of one store"},
	} {
		_, err := LoadIndexer(c.sources(t))
		if assert.ErrorContains(t, err, c.want, "%+v", c.input) {
			assert.NotContains(t, err.Error(), "s3cret")
			assert.NotContains(t, err.Error(), "\n")
		}
	}
}

func TestAFieldWithoutARelationIsAnError(t *testing.T) {
	_, err := LoadQueryAPI(input{file: "listings:\n  documents:\n    fields:\n      notes:\n"}.sources(t))
	assert.ErrorContains(t, err, "line 4: notes has no value")
}

func TestExecute(t *testing.T) {
	execute := func(args ...string) (int, string) {
		root := &cobra.Command{Use: "indexer"}
		BindIndexer(root.PersistentFlags())
		root.AddCommand(&cobra.Command{Use: "run", RunE: func(*cobra.Command, []string) error {
			return errors.New("cannot use\n\tpostgres://app:s3cret@db/app or password=s3cret")
		}})
		var out bytes.Buffer
		root.SetOut(&out)
		root.SetErr(&out)
		root.SetArgs(args)
		return Execute(root), out.String()
	}
	for args, want := range map[string]string{
		"run":          "indexer: cannot use postgres://app:[hidden]@db/app or password=[hidden]\n",
		"run --indx=a": "indexer: unknown flag --indx: did you mean --index?\n",
		"rnu":          `indexer: unknown command "rnu" for "indexer": did you mean run` + "\n",
	} {
		status, out := execute(strings.Fields(args)...)
		assert.Equal(t, 1, status)
		assert.Equal(t, want, out)
	}
	status, out := execute("--version")
	require.Zero(t, status)
	assert.Equal(t, "indexer "+Version+"\n", out)
	_, out = execute("run", "--help")
	assert.Regexp(t, `--poll duration .* \[\$FGAINDEX_POLL\] \(default 50ms\)`, out)
}

func TestMisspeltVariablesGetAWarning(t *testing.T) {
	assert.Equal(t,
		[]string{"ignoring FGAINDEX_LAYOT: did you mean FGAINDEX_LAYOUT?", "ignoring FGAINDEX_DATABASE_URL: did you mean DATABASE_URL?"},
		misspeltVariables([]string{
			"FGAINDEX_LAYOT=flat", "FGAINDEX_DATABASE_URL=x", "FGAINDEX_API_KEYS_FILE=x", "FGAINDEX_POLL=1s",
			"FGAINDEX_PORT=tcp://10.0.0.1:80", "FGAINDEX_QUERYAPI_SERVICE_HOST=10.0.0.1",
		}))
}

func TestHelpShowsTheFlagsThatACommandUses(t *testing.T) {
	execute := func(args ...string) string {
		root := &cobra.Command{Use: "indexer"}
		root.AddCommand(&cobra.Command{Use: "run", Run: func(*cobra.Command, []string) {}},
			&cobra.Command{Use: "status", Run: func(*cobra.Command, []string) {}})
		BindIndexer(root.PersistentFlags()).GroupHelp(root, map[string][]string{"status": {"Log", "window"}})
		var out bytes.Buffer
		root.SetOut(&out)
		root.SetErr(&out)
		root.SetArgs(args)
		require.Zero(t, Execute(root), out.String())
		return out.String()
	}
	assert.Regexp(t, `(?s)\nOpenFGA:\n +--api-url url .*\nEvents:\n.*--nats-token-file file .*\$NATS_TOKEN `, execute("run", "--help"))
	assert.Regexp(t, `help for status\n\nLog:\n +--log-level .*\n +--log-format .*\n\nKeeping up:\n +--window .*\n$`, execute("status", "--help"))
	assert.NotContains(t, execute("--help"), "--poll")
	assert.Empty(t, execute("status", "--poll=1s"), "a flag that is not shown is accepted")
}
