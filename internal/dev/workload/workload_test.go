package workload

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

func TestTuplesAreRepeatableAndDistinctAndMatchTheDocuments(t *testing.T) {
	tuples := slices.Collect(Small.Tuples())
	require.True(t, slices.Equal(tuples, slices.Collect(Small.Tuples())))
	keys := map[tuple.Key]bool{}
	for _, each := range tuples {
		keys[each.Key] = true
	}
	require.Len(t, keys, len(tuples))

	documents := slices.Collect(Small.Documents())
	require.Len(t, documents, Small.Orgs*Small.Docs)
	for _, d := range documents {
		require.True(t, keys[tuple.Key{Object: "document:" + d.ID, Relation: "parent", User: "folder:" + d.FolderID}], d.ID)
	}
}
