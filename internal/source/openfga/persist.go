package openfga

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/cenkalti/backoff/v5"
)

// Backoff paces the attempts during an outage.
func Backoff() *backoff.ExponentialBackOff {
	b := backoff.NewExponentialBackOff()
	b.InitialInterval, b.Multiplier, b.MaxInterval = 50*time.Millisecond, 2, 2*time.Second
	return b
}

// obedientBackOff lengthens the next pause to what the server asked for.
type obedientBackOff struct {
	backoff.BackOff
	atLeast time.Duration
}

func (b *obedientBackOff) NextBackOff() time.Duration {
	pause := max(b.BackOff.NextBackOff(), b.atLeast)
	b.atLeast = 0
	return pause
}

type patienceKey struct{}

// WithPatience makes Persist give up on an outage that lasts so long.
func WithPatience(ctx context.Context, patience time.Duration) context.Context {
	return context.WithValue(ctx, patienceKey{}, patience)
}

// Persist repeats a call through an outage, until it succeeds, fails for good, or ctx ends.
func Persist[T any](ctx context.Context, log *slog.Logger, call func() (T, error)) (T, error) {
	var logged time.Time
	patience, _ := ctx.Value(patienceKey{}).(time.Duration) // 0 is without limit
	pace := &obedientBackOff{BackOff: Backoff()}
	return backoff.Retry(ctx, func() (T, error) {
		out, err := call()
		if refusal, ok := errors.AsType[*Error](err); ok {
			pace.atLeast = refusal.RetryAfter
		}
		if IsStoreGone(err) || errors.Is(err, ErrBadPosition) || errors.Is(err, ErrNoModel) || errors.Is(err, ErrTooOld) {
			return out, backoff.Permanent(err)
		}
		return out, err
	}, backoff.WithBackOff(pace), backoff.WithMaxElapsedTime(patience), backoff.WithNotify(func(err error, _ time.Duration) {
		if time.Since(logged) > 10*time.Second {
			logged = time.Now()
			log.Warn("OpenFGA failed; retrying while synced_at stands still", "error", err)
		}
	}))
}
