package api

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/fgaindex/fgaindex/internal/query/resolver"
)

// AuthZEN's resource search, with the bodies of OpenFGA's route.
type (
	resourceSearchRequest struct {
		Subject  authzenEntity     `json:"subject"`
		Action   authzenAction     `json:"action"`
		Resource authzenEntity     `json:"resource"`
		Context  authzenProperties `json:"context,omitempty"`
		Page     *pageRequest      `json:"page,omitempty"`
	}
	authzenProperties map[string]json.RawMessage
	authzenEntity     struct {
		Type       string            `json:"type"`
		ID         string            `json:"id,omitempty"`
		Properties authzenProperties `json:"properties,omitempty"`
	}
	authzenAction struct {
		Name       string            `json:"name"`
		Properties authzenProperties `json:"properties,omitempty"`
	}
	pageRequest struct {
		Limit uint32 `json:"limit,omitempty" doc:"The most results to give. Without it or a token, all."`
		Token string `json:"token,omitempty" doc:"The next_token of the page before."`
	}
	resourceSearchResponse struct {
		Results []authzenEntity `json:"results"`
		Page    *pageResponse   `json:"page,omitempty"`
	}
	pageResponse struct {
		NextToken string `json:"next_token" doc:"Empty on the last page."`
		Count     int    `json:"count" doc:"The number of results on this page."`
	}
)

// modelHeader names the model on AuthZEN's routes, whose bodies have no place for it.
const modelHeader = "Openfga-Authorization-Model-Id"

func (s *server) searchResources(c *call) error {
	var body resourceSearchRequest
	if id := c.request.Header.Get("X-Request-Id"); id != "" { // AuthZEN has it echoed
		c.writer.Header().Set("X-Request-Id", id)
	}
	if err := decode(c, &body); err != nil {
		return err
	}
	page, err := body.position(s.settings.MaxPageSize)
	if err != nil {
		return err
	}
	query := resolver.ObjectQuery{Relation: body.Action.Name, After: page.After}
	if page.Limit > 0 {
		query.Limit = page.Limit + 1 // the extra one tells whether a page follows
	}
	ids, err := s.objects(c, listObjectsRequest{
		Type: body.Resource.Type, User: body.Subject.Type + ":" + body.Subject.ID,
		commonFields: commonFields{ModelID: strings.TrimSpace(c.request.Header.Get(modelHeader)), Context: body.context()},
	}, query)

	answer, next := resourceSearchResponse{Results: []authzenEntity{}}, ""
	if page.Limit > 0 && len(ids) > page.Limit {
		ids = ids[:page.Limit]
		page.After = ids[page.Limit-1]
		next = page.String()
	}
	for _, id := range ids {
		answer.Results = append(answer.Results, authzenEntity{Type: body.Resource.Type, ID: id})
	}
	if body.Page != nil {
		answer.Page = &pageResponse{NextToken: next, Count: len(ids)}
	}
	return reply(c, answer, err)
}

// context gives the conditions' parameters as OpenFGA forms them: each property under
// the name of its owner, such as subject_department, and over those the request's own context.
func (r resourceSearchRequest) context() json.RawMessage {
	merged := authzenProperties{}
	add := func(prefix string, properties authzenProperties) {
		for name, value := range properties {
			merged[prefix+name] = value
		}
	}
	add("subject_", r.Subject.Properties)
	add("resource_", r.Resource.Properties)
	add("action_", r.Action.Properties)
	add("", r.Context)
	context, _ := json.Marshal(merged) // its parts are JSON
	return context
}

// pageToken is a place in the order of ids, so it stays good when objects come and go, or the source changes.
type pageToken struct {
	Search uint32 `json:"s"` // a checksum of what was searched for, to catch a token from another search
	After  string `json:"a"`
	Limit  int    `json:"l"`
}

func (t pageToken) String() string {
	encoded, _ := json.Marshal(t) // it is plain data
	return base64.RawURLEncoding.EncodeToString(encoded)
}

// position checks the request, and gives where its page starts and how long it is.
func (r resourceSearchRequest) position(maxLimit int) (pageToken, error) {
	for _, field := range [][2]string{
		{"subject.type", r.Subject.Type}, {"subject.id", r.Subject.ID}, {"action.name", r.Action.Name}, {"resource.type", r.Resource.Type},
	} {
		if !resolver.ValidID(field[1]) {
			return pageToken{}, resolver.Invalid("%s is required, and cannot hold a space, : or #", field[0])
		}
	}
	search := crc32.ChecksumIEEE(fmt.Appendf(nil, "%s:%s %s %s", r.Subject.Type, r.Subject.ID, r.Action.Name, r.Resource.Type))
	token, page := pageToken{Search: search}, cmp.Or(r.Page, new(pageRequest))
	if page.Token != "" {
		token = pageToken{}
		decoded, err := base64.RawURLEncoding.DecodeString(page.Token)
		if err != nil || json.Unmarshal(decoded, &token) != nil || token.Search != search || token.Limit < 1 || !resolver.ValidID(token.After) {
			return token, resolver.Invalid("page.token is not the next_token of a search for this subject, action and resource type")
		}
	}
	token.Limit = min(cmp.Or(int(page.Limit), token.Limit), maxLimit)
	return token, nil
}
