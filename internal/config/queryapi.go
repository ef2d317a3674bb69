package config

import (
	"errors"
	"time"

	"github.com/spf13/pflag"
)

// QueryAPI holds queryapi's settings.
type QueryAPI struct {
	Common

	MaxStaleness time.Duration
	APIKeys      []Secret
	OIDCIssuer   string
	OIDCAudience string
	Listings     map[string]Listing
}

// Listing joins the index with one of the application's tables or views.
type Listing struct {
	Type     string            `yaml:"type"`
	Relation string            `yaml:"relation"`
	Table    string            `yaml:"table"`
	ID       string            `yaml:"id"`
	Sort     []string          `yaml:"sort"`
	Search   []string          `yaml:"search"`
	Filter   []string          `yaml:"filter"`
	Fields   map[string]string `yaml:"fields"` // column: the relation needed to see it
}

// BindQueryAPI adds queryapi's flags to a set.
func BindQueryAPI(flags *pflag.FlagSet) *Binding[QueryAPI] {
	return bind(flags, "queryapi", (*QueryAPI).settings, (*QueryAPI).finish)
}

// LoadQueryAPI reads queryapi's settings from flags alone, without a command before them.
func LoadQueryAPI(args []string, env Environment) (*QueryAPI, error) {
	return load(BindQueryAPI, args, env)
}

func (q *QueryAPI) settings() []setting {
	return append(q.Common.settings("127.0.0.1:9481"),
		one("max-staleness", &q.MaxStaleness, duration(0), "5s", "entries older than this are answered by OpenFGA"),
		many("api-keys", &q.APIKeys, secret, "", "the bearer keys of trusted services"),
		one("oidc-issuer", &q.OIDCIssuer, httpURL, "", "the issuer of end users' tokens"),
		one("oidc-audience", &q.OIDCAudience, text, "", "the audience that those tokens must name"),
		section("listings", &q.Listings, "joins of the index with the application's tables"),
	)
}

func (q *QueryAPI) finish(from origins) error {
	if (q.OIDCIssuer == "") != (q.OIDCAudience == "") {
		return errors.New("end users' tokens need both oidc-issuer and oidc-audience: set the other too")
	}
	return q.Common.finish(from)
}
