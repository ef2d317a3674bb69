package api

import (
	"net/http"
	"reflect"
	"regexp"

	"github.com/danielgtaylor/huma/v2"

	"github.com/fgaindex/fgaindex/internal/config"
	"github.com/fgaindex/fgaindex/internal/query/listing"
	"github.com/fgaindex/fgaindex/internal/query/resolver"
)

// parameterDocs has the type and the meaning of each parameter of a listing's routes, but for filters.
var parameterDocs = map[string][2]string{
	"user":              {huma.TypeString, "Such as user:anne. An end user's token supplies it."},
	"user_type":         {huma.TypeString, "The type of the subjects to list; user by default."},
	"store":             {huma.TypeString, "The store's id or listed name, when several are served and no token claims one."},
	"relation":          {huma.TypeString, "An indexed relation other than the listing's own."},
	"consistency":       {huma.TypeString, "HIGHER_CONSISTENCY reflects every write acknowledged before the request."},
	"context":           {huma.TypeObject, "The parameters of conditions, as JSON. For services."},
	"contextual_tuples": {huma.TypeArray, "Tuples to assume, as OpenFGA spells them. For services."},
	"confirm":           {huma.TypeBoolean, "Have OpenFGA confirm everything that is shown."},
	"access_source":     {huma.TypeBoolean, "Add access_source to each item: direct, group, inherited or public."},
	"sort":              {huma.TypeString, "An allowed column, after a minus for descending order."},
	"limit":             {huma.TypeInteger, "The size of the page; 50 by default."},
	"cursor":            {huma.TypeString, "The next_cursor of the page before."},
	"q":                 {huma.TypeString, "Text that a searchable column must hold, in any case."},
	"count":             {huma.TypeBoolean, "Add the total."},
}

var headerDocs = map[string]string{
	"Fgaindex-Source":          "index or openfga.",
	"Fgaindex-Complete":        "false when something could be missing.",
	"Fgaindex-Synced-At":       "The index holds every write acknowledged before this time.",
	"Fgaindex-Fallback-Reason": "Why OpenFGA answered.",
}

var pathParameter = regexp.MustCompile(`\{(\w+)\}`)

// describe makes the OpenAPI document from the routes and the types that they really use.
func describe(routes []route) *huma.OpenAPI {
	schemas := huma.NewMapRegistry("#/components/schemas/", huma.DefaultSchemaNamer)
	document := &huma.OpenAPI{
		OpenAPI: "3.1.0", Info: &huma.Info{Title: "fgaindex queryapi", Version: config.Version},
		Components: &huma.Components{Schemas: schemas, SecuritySchemes: map[string]*huma.SecurityScheme{
			"bearer": {Type: "http", Scheme: "bearer", Description: "A service's key, or an end user's OIDC token."},
		}},
	}
	for _, r := range routes {
		document.AddOperation(r.operation(schemas))
	}
	for path, summary := range map[string]string{"/metrics": "Prometheus metrics", "/openapi.json": "This document"} {
		document.AddOperation(&huma.Operation{
			OperationID: path[1:], Method: http.MethodGet, Path: path, Summary: summary,
			Responses: map[string]*huma.Response{"200": {Description: summary}},
		})
	}
	return document
}

func content(schema *huma.Schema) map[string]*huma.MediaType {
	return map[string]*huma.MediaType{"application/json": {Schema: schema}}
}

func (r route) operation(schemas huma.Registry) *huma.Operation {
	success := &huma.Response{Description: "The answer.", Content: content(r.responseSchema(schemas))}
	o := &huma.Operation{OperationID: r.name, Method: r.method, Path: r.path, Summary: r.summary, Responses: map[string]*huma.Response{
		"200":     success,
		"default": {Description: "A refusal.", Content: content(schemas.Schema(reflect.TypeFor[resolver.Refusal](), true, ""))},
	}}
	if !r.open {
		o.Security = []map[string][]string{{"bearer": {}}}
	}
	for _, m := range pathParameter.FindAllStringSubmatch(r.path, -1) {
		o.Parameters = append(o.Parameters, &huma.Param{Name: m[1], In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeString}})
	}
	if r.body != nil || r.listing != nil {
		success.Headers = map[string]*huma.Param{}
		for name, meaning := range headerDocs {
			success.Headers[name] = &huma.Param{Description: meaning, Schema: &huma.Schema{Type: huma.TypeString}}
		}
	}
	if r.body != nil {
		o.RequestBody = &huma.RequestBody{Required: true, Content: content(schemas.Schema(r.body, true, ""))}
	}
	if r.listing != nil {
		o.OperationID = r.listing.Name + "-" + r.name
		r.addParameters(o)
	}
	return o
}

func (r route) addParameters(o *huma.Operation) {
	body := &huma.Schema{Type: huma.TypeObject, Properties: map[string]*huma.Schema{}, AdditionalProperties: false}
	for _, name := range r.parameters {
		schema := &huma.Schema{Type: huma.TypeArray, Items: &huma.Schema{}, Description: "A filter: the column must have one of these values."}
		if doc, ok := parameterDocs[name]; ok {
			schema = &huma.Schema{Type: doc[0], Description: doc[1]}
		}
		switch {
		case r.method == http.MethodPost:
			body.Properties[name], o.RequestBody = schema, &huma.RequestBody{Content: content(body)}
		case schema.Type == huma.TypeObject:
			schema.Type = huma.TypeString
			fallthrough
		default:
			o.Parameters = append(o.Parameters, &huma.Param{Name: name, In: "query", Description: schema.Description, Schema: schema})
		}
	}
}

// responseSchema names the configured fields of a listing's items. Those of its classifications may change at any time.
func (r route) responseSchema(schemas huma.Registry) *huma.Schema {
	if r.response != nil && r.response != reflect.TypeFor[listing.Page]() {
		return schemas.Schema(r.response, true, "")
	}
	item := &huma.Schema{Type: huma.TypeObject, Required: []string{"id"}, Properties: map[string]*huma.Schema{
		"id": {}, "access_source": {Type: huma.TypeString},
	}}
	for name, relation := range r.listing.Fields {
		if name != r.listing.ID {
			item.Properties[name] = &huma.Schema{Description: "Left out unless the user has the relation " + relation + "."}
		}
	}
	if r.response == nil {
		return item
	}
	page := huma.SchemaFromType(schemas, r.response)
	page.Properties["items"] = &huma.Schema{Type: huma.TypeArray, Items: item}
	return page
}
