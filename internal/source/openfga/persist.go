package openfga

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/cenkalti/backoff/v5"

	"github.com/fgaindex/fgaindex/internal/pause"
)

const (
	firstRetryPause, longestRetryPause = 50 * time.Millisecond, 2 * time.Second
	outageLogEvery                     = 10 * time.Second
)

type patienceKey struct{}

// WithPatience makes Persist give up on an outage that lasts so long.
func WithPatience(ctx context.Context, patience time.Duration) context.Context {
	return context.WithValue(ctx, patienceKey{}, patience)
}

// Persist repeats a call through an outage, until it succeeds, fails for good, or ctx ends.
func Persist[T any](ctx context.Context, log *slog.Logger, call func() (T, error)) (T, error) {
	var logged time.Time
	patience, _ := ctx.Value(patienceKey{}).(time.Duration) // 0 is without limit
	pace := pause.Doubling(firstRetryPause, longestRetryPause)
	return backoff.Retry(ctx, func() (T, error) {
		out, err := call()
		if refusal, ok := errors.AsType[*Error](err); ok && refusal.RetryAfter > 0 {
			return out, fmt.Errorf("%w; %w", err, &backoff.RetryAfterError{Duration: refusal.RetryAfter})
		}
		if IsStoreGone(err) || errors.Is(err, ErrBadPosition) || errors.Is(err, ErrNoModel) || errors.Is(err, ErrTooOld) {
			return out, backoff.Permanent(err)
		}
		return out, err
	}, backoff.WithBackOff(pace), backoff.WithMaxElapsedTime(patience), backoff.WithNotify(func(err error, _ time.Duration) {
		if time.Since(logged) > outageLogEvery {
			logged = time.Now()
			log.Warn("OpenFGA failed; retrying while synced_at stands still", "error", err)
		}
	}))
}

// RetryRateLimited is Persist for a caller that reports an outage at once: it repeats a call only after a 429.
func RetryRateLimited[T any](ctx context.Context, log *slog.Logger, call func() (T, error)) (T, error) {
	return Persist(ctx, log, func() (T, error) {
		out, err := call()
		if refusal, ok := errors.AsType[*Error](err); ok && refusal.Status == http.StatusTooManyRequests {
			return out, err
		}
		return out, backoff.Permanent(err)
	})
}
