package spelling

import "github.com/fgaindex/fgaindex/internal/tuple"

// Note adds the parts of a key.
func (x *Index) Note(k tuple.Key) {
	x.Add(k.Object)
	x.Add(k.Relation)
	x.Add(k.User)
}

// Aliases notes a write. For a delete, it gives the other spellings of the key among the parts noted so far.
// An old OpenFGA removes user:anne when told to delete user:Anne, and logs only the latter.
func (x *Index) Aliases(c tuple.Change) (aliases []tuple.Key) {
	if !c.Deleted {
		x.Note(c.Key)
		return nil
	}
	for _, object := range append(x.Variants(c.Object), c.Object) {
		for _, relation := range append(x.Variants(c.Relation), c.Relation) {
			for _, user := range append(x.Variants(c.User), c.User) {
				if alias := (tuple.Key{Object: object, Relation: relation, User: user}); alias != c.Key {
					aliases = append(aliases, alias)
				}
			}
		}
	}
	return aliases
}
