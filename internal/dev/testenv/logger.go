package testenv

import (
	"log/slog"
	"testing"
)

// Logger writes to the test's output, which is shown when the test fails.
func Logger(t testing.TB) *slog.Logger { return slog.New(slog.NewTextHandler(t.Output(), nil)) }
