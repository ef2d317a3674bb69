package api

type (
	audiencesRequest struct {
		User        string      `json:"user"`
		Relation    string      `json:"relation"`
		Type        string      `json:"type"`
		Consistency consistency `json:"consistency,omitempty" enum:"UNSPECIFIED,MINIMIZE_LATENCY,HIGHER_CONSISTENCY"`
	}
	audiencesResponse struct {
		Audiences []string `json:"audiences" doc:"Whatever the user may see has one of these."`
	}
)

func (s *server) audiences(c *call) error {
	var body audiencesRequest
	if err := decode(c, &body); err != nil {
		return err
	}
	store, q, err := s.storeQuestion(c, commonFields{Consistency: body.Consistency}, nil)
	if err != nil {
		return err
	}
	q.ObjectType = body.Type
	q.User, err = s.admit(c, store, body.User, body.Type, body.Relation)
	if err != nil {
		return err
	}
	audiences, outcome, err := store.Audiences(c.ctx, q, body.Relation)
	c.outcome = outcome
	return reply(c, audiencesResponse{append([]string{}, audiences...)}, err)
}
