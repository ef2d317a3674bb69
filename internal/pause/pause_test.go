package pause

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAPauseEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	require.True(t, For(ctx, 0))
	cancel()
	require.False(t, For(ctx, 0))
	require.False(t, For(ctx, time.Hour))
}
