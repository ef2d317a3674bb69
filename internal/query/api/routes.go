package api

import (
	"net/http"
	"reflect"
	"slices"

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
	paged          bool     // it gives a page of items, and also takes the listing's filters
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
