// Package pause waits between the attempts of a loop.
package pause

import (
	"context"
	"time"

	"github.com/cenkalti/backoff/v5"
)

// For sleeps, and reports false if ctx has ended.
func For(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}

// Doubling gives pauses that double from first up to longest.
func Doubling(first, longest time.Duration) *backoff.ExponentialBackOff {
	b := backoff.NewExponentialBackOff()
	b.InitialInterval, b.Multiplier, b.MaxInterval = first, 2, longest
	return b
}
