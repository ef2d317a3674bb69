package openfga

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

// OldestVersion is the first OpenFGA that takes HIGHER_CONSISTENCY without an experimental flag.
const OldestVersion = "1.6.0"

// ErrTooOld means that the server cannot be asked past its caches, so nothing that it says can settle a doubt.
var ErrTooOld = fmt.Errorf("this OpenFGA does not take HIGHER_CONSISTENCY; upgrade it to %s or later", OldestVersion)

// RequireVersion fails with ErrTooOld for a server that is known to be older than OldestVersion.
// OpenFGA does not tell its version, so it goes by what a server without BatchCheck does with a
// consistency: 1.5.7 to 1.5.9 refuse a valid one, and those before them accept anything.
func (s *Store) RequireVersion(ctx context.Context) error {
	if s.HasBatchCheck(ctx) {
		return nil
	}
	if _, _, err := s.read(ctx, nil, ""); err != nil {
		return err
	}
	const undefined = 99 // a number, since some versions skip an unknown name
	_, err := s.client.execute(expectRefusal(ctx), post(s, "Read", "/read", struct {
		Consistency int `json:"consistency"`
	}{undefined}))
	if err == nil {
		return ErrTooOld
	}
	return nil
}

// HasBatchCheck reports false only for a server that says that it has no such route. It came in 1.8.
func (s *Store) HasBatchCheck(ctx context.Context) bool {
	_, err := s.client.execute(expectRefusal(ctx), post(s, "BatchCheck", "/batch-check", struct {
		Checks []tuple.Key `json:"checks"`
	}{}))
	return !IsRouteMissing(err)
}

// ClockPrecision is how near ClockOffset comes to the truth, given a quick connection.
const ClockPrecision = 250 * time.Millisecond

// maxClockOffset ends the search on a server before 1.8, which ignores start_time.
const maxClockOffset = 48 * time.Hour

// ClockOffset is how far the clock that orders the change log is ahead of ours; 0 if the server does not show it.
// A Date header may be a gateway's, so it asks the server itself: ReadChanges refuses a start_time in its future.
func (s *Store) ClockOffset(ctx context.Context) (time.Duration, error) {
	var failure error
	isPast := func(offset time.Duration) bool {
		_, err := s.Changes(expectRefusal(ctx), Position{Start: time.Now().Add(offset)}, 1)
		if err != nil && !errors.Is(err, ErrFuture) {
			failure = err
		}
		return err == nil
	}
	const growth = 8
	past, future := -ClockPrecision, ClockPrecision
	for !isPast(past) && failure == nil && past > -maxClockOffset {
		past, future = past*growth, past
	}
	for future > 0 && future < maxClockOffset && isPast(future) {
		past, future = future, future*growth
	}
	if past <= -maxClockOffset || future >= maxClockOffset {
		return 0, failure
	}
	for future-past > 2*ClockPrecision && failure == nil {
		if middle := (past + future) / 2; isPast(middle) {
			past = middle
		} else {
			future = middle
		}
	}
	return (past + future) / 2, failure
}

type expectRefusalKey struct{}

// expectRefusal marks a probe, whose 400 is an answer and is not counted as a failed call.
func expectRefusal(ctx context.Context) context.Context {
	return context.WithValue(ctx, expectRefusalKey{}, true)
}
