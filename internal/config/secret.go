package config

import (
	"fmt"
	"io"
)

// Secret is text that fmt, slog and encoders all print as a placeholder.
type Secret string

// Reveal gives the text itself, for the one place that must send it.
func (s Secret) Reveal() string { return string(s) }

// String gives the placeholder, or nothing for a secret that is not set.
func (s Secret) String() string {
	if s == "" {
		return ""
	}
	return "[hidden]"
}

// Format hides the secret from every verb, such as %#v and %d, that would bypass String.
func (s Secret) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, s.String()) }

// MarshalText hides the secret from JSON, YAML and slog.
func (s Secret) MarshalText() ([]byte, error) { return []byte(s.String()), nil }
