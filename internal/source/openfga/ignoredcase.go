package openfga

import (
	"context"
	"slices"
	"strings"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// IgnoredCase asks for a stored tuple in another case, to see whether the server's database finds it.
// It gives nil while the store has no tuple to try that on.
func (s *Store) IgnoredCase(ctx context.Context) (*catalog.IgnoredCase, error) {
	s = s.client.Store(s.ID) // without a Charset, so that ids stay as OpenFGA spells them
	page, _, err := s.read(ctx, nil, "")
	if err != nil || len(page) == 0 {
		return nil, err
	}
	// Prefer a tuple whose object id has a letter.
	key := page[max(0, slices.IndexFunc(page, func(t tuple.Tuple) bool { return respellObject(t.Key) != t.Key }))].Key
	finds := func(asked tuple.Key) bool {
		if err != nil {
			return false
		}
		var found []tuple.Tuple
		found, _, err = s.read(ctx, &asked, "")
		return slices.ContainsFunc(found, func(t tuple.Tuple) bool { return t.Key == key })
	}
	ignored := catalog.IgnoredCase{Probed: true}
	if swapCase(key.User) != key.User {
		ignored.Users = finds(tuple.Key{Object: key.Object, Relation: key.Relation, User: swapCase(key.User)})
	}
	// An id without a letter is found too, which errs on the side that grants less.
	ignored.Objects = ignored.Users && finds(respellObject(key))
	if !finds(key) { // it was deleted meanwhile, so not finding it proves nothing
		return nil, err
	}
	return &ignored, nil
}

func respellObject(k tuple.Key) tuple.Key {
	typ, id, _ := tuple.Split(k.Object)
	k.Object = typ + ":" + swapCase(id)
	return k
}

// swapCase changes the case of the ASCII letters.
func swapCase(s string) string {
	const caseBit = 'a' - 'A'
	return strings.Map(func(r rune) rune {
		if lower := r | caseBit; lower >= 'a' && lower <= 'z' {
			return r ^ caseBit
		}
		return r
	}, s)
}
