package config

import (
	"errors"
	"log/slog"
	"regexp"
	"strings"
)

// minKeyLength is where guessing a random key stops being practical.
const minKeyLength = 16

// notAKey matches what a file or a template holds in a key's place, and anyone could guess:
// "---" or "{}", "// billing", "null", and a variable that nothing expanded.
var notAKey = regexp.MustCompile(`^[^\pL\pN]+$|^[^\pL\pN].*\s|^(?i:null|nil|none|undefined)$|^\$[{(]\w+[})]$`)

var apiKey = parser[Secret]{secret.kind, func(s string) (Secret, error) {
	if notAKey.MatchString(s) {
		return "", errors.New("one of its items is a placeholder or a comment, not a key: give one key a line, and start a comment with #")
	}
	return secret.parse(s)
}}

// WarnOfWeakKeys logs each key that could be guessed, by its place in the list.
func (q *QueryAPI) WarnOfWeakKeys(log *slog.Logger) {
	for i, key := range q.APIKeys {
		if len(key) < minKeyLength || strings.Contains(key.Reveal(), " ") {
			log.Warn("a key in api-keys is short or made of words, so it could be guessed: make one with `openssl rand -hex 32`",
				"key_number", i+1, "min_length", minKeyLength)
		}
	}
}
