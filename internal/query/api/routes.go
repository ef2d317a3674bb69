package api

import (
	"net/http"
	"reflect"
	"slices"

	"github.com/fgaindex/fgaindex/internal/query/explain"
	"github.com/fgaindex/fgaindex/internal/query/listing"
)

// route is served and described from the same entry.
type route struct {
	name         string // for metrics and logs
	method, path string
	summary      string
	open         bool  // needs no key or token
	maxBody      int64 // allowed whatever --max-body-bytes says
	handle       func(*call) error

	parameters     []string // of a listing's route: in the query or, for a POST, also in the body
	listing        *listing.Listing
	body, response reflect.Type
}

func (s *server) routes() []route {
	routes := []route{{
		name: "healthz", method: http.MethodGet, path: "/healthz", open: true, handle: healthy,
		summary: "Whether the process is alive", response: reflect.TypeFor[health](),
	}, {
		name: "readyz", method: http.MethodGet, path: "/readyz", open: true, handle: s.ready,
		summary: "Whether Postgres or OpenFGA answers", response: reflect.TypeFor[health](),
	}, {
		name: "status", method: http.MethodGet, path: "/status", handle: s.status,
		summary: "The listings, and the state of each store's index; for services", response: reflect.TypeFor[status](),
	}}
	routes = slices.Concat(routes, s.openFGARoutes(), s.forwardRoutes())
	for _, l := range s.listings {
		routes = append(routes, s.listingRoutes(l)...)
	}
	return routes
}

func (s *server) listingRoutes(l *listing.Listing) []route {
	common := []string{"store", "relation", "consistency", "context"}
	paged := slices.Concat([]string{"user"}, common, []string{"sort", "limit", "cursor", "q", "count", "confirm", "access_source"}, l.Filter)
	entry := func(name, method, path, summary string, parameters []string, response reflect.Type, answer answer) route {
		r := route{name: name, method: method, path: "/v1/" + l.Name + path, summary: summary, parameters: parameters, listing: l, response: response}
		r.handle = func(c *call) error {
			request, err := s.parse(c, r)
			if err != nil {
				return err
			}
			return answer(c, l, request)
		}
		return r
	}
	return []route{
		entry("page", http.MethodGet, "", "A page of the items that a user may see", paged, reflect.TypeFor[listing.Page](), page),
		entry("query", http.MethodPost, "/query", "The same page, asked for in JSON",
			slices.Concat(paged, []string{"contextual_tuples"}), reflect.TypeFor[listing.Page](), page),
		entry("item", http.MethodGet, "/{id}", "One item; 404 alike if it is absent or denied",
			slices.Concat([]string{"user"}, common, []string{"confirm", "access_source"}), nil, item),
		entry("users", http.MethodGet, "/{id}/users", "Who has access; for services",
			slices.Concat(common, []string{"user_type", "limit", "cursor"}), reflect.TypeFor[listing.Users](), users),
		entry("why", http.MethodGet, "/{id}/why", "The tuples that grant a user access, or what blocks it",
			slices.Concat([]string{"user"}, common, []string{"confirm"}), reflect.TypeFor[explain.Explanation](), why),
	}
}

// answer serves a listing's route once its request has been read.
type answer func(*call, *listing.Listing, listing.Request) error

func page(c *call, l *listing.Listing, r listing.Request) error {
	found, err := l.Page(c.ctx, r)
	if c.outcome = found.Outcome; err != nil {
		return err
	}
	c.send(http.StatusOK, found.JSON())
	return nil
}

func item(c *call, l *listing.Listing, r listing.Request) error {
	found, outcome, err := l.Item(c.ctx, r, c.request.PathValue("id"))
	c.outcome = outcome
	return reply(c, found, err)
}

func users(c *call, l *listing.Listing, r listing.Request) error {
	found, err := l.Users(c.ctx, r, c.request.PathValue("id"))
	c.outcome = found.Outcome
	return reply(c, found, err)
}

func why(c *call, l *listing.Listing, r listing.Request) error {
	found, err := l.Why(c.ctx, r, c.request.PathValue("id"))
	c.outcome = found.Outcome
	return reply(c, found, err)
}
