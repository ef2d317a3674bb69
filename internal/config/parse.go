package config

import (
	"errors"
	"fmt"
	"math"
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	ulids "github.com/oklog/ulid/v2"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

var (
	text = parser[string]{"text", func(s string) (string, error) { return s, nil }}
	path = parser[string]{"file", text.parse}

	secret = parser[Secret]{"secret", func(s string) (Secret, error) {
		if strings.ContainsFunc(s, unicode.IsControl) {
			return "", errors.New("it holds a line break or another control character: give the secret alone, on one line")
		}
		return Secret(s), nil
	}}

	boolean = parser[bool]{"bool", func(s string) (bool, error) {
		switch strings.ToLower(s) {
		case "true", "yes", "on", "1":
			return true, nil
		case "false", "no", "off", "0":
			return false, nil
		}
		return false, fmt.Errorf("%q is neither true nor false", s)
	}}

	ulid     = parser[string]{"id", parseULID}
	sqlName  = parser[string]{"name", parseSchema}
	hostPort = parser[string]{"host:port", parseListen}
)

// number accepts a whole number from least up. Underscores may group its digits.
func number[T int | int64](least T) parser[T] { return numberIn(least, math.MaxInt64) }

func numberIn[T int | int64](least T, most int64) parser[T] {
	return parser[T]{"number", func(s string) (T, error) {
		n, err := strconv.ParseInt(strings.ReplaceAll(s, "_", ""), 10, 64)
		switch {
		case errors.Is(err, strconv.ErrSyntax):
			return 0, fmt.Errorf("%q is not a whole number: write digits only, such as 5000", s)
		case n < int64(least):
			return 0, fmt.Errorf("%s is too small: use %d or more", s, least)
		case n > most || err != nil:
			return 0, fmt.Errorf("%s is too large: use %d or less", s, most)
		}
		return T(n), nil
	}}
}

var wholeDays = regexp.MustCompile(`^(\d{1,5})d$`)

// duration accepts Go's durations and whole days, from least up.
func duration(least time.Duration) parser[time.Duration] {
	return parser[time.Duration]{"duration", func(s string) (time.Duration, error) {
		d, err := time.ParseDuration(strings.ReplaceAll(s, " ", ""))
		if m := wholeDays.FindStringSubmatch(s); m != nil {
			d, err = time.ParseDuration(m[1] + "h")
			d *= 24
		}
		switch {
		case err != nil:
			return 0, fmt.Errorf("%q is not a duration: write a number and its unit, such as 50ms, 5s, 10m, 24h or 7d", s)
		case d < least:
			return 0, fmt.Errorf("%s is too short: use %s or more", s, least)
		}
		return d, nil
	}}
}

// choice accepts one of the words, in any case.
func choice[T ~string](words ...T) parser[T] {
	var names []string
	for _, word := range words {
		names = append(names, string(word))
	}
	return parser[T]{strings.Join(names, "|"), func(s string) (T, error) {
		if i := slices.Index(names, strings.ToLower(s)); i >= 0 {
			return words[i], nil
		}
		return "", fmt.Errorf("%q is not known: use %s", s, strings.Join(names, " or "))
	}}
}

func parseULID(s string) (string, error) {
	if id, err := ulids.ParseStrict(s); err == nil {
		return id.String(), nil
	}
	return "", fmt.Errorf("%q is not an OpenFGA id: use the 26 letters and digits that OpenFGA gave, such as 01ARZ3NDEKTSV4RRFFQ69G5FAV, not a name", s)
}

func parseSchema(s string) (string, error) {
	switch {
	case len(s) > catalog.MaxNameBytes:
		return "", fmt.Errorf("the schema name %q is too long for Postgres, which allows %d bytes: shorten it", s, catalog.MaxNameBytes)
	case strings.HasPrefix(s, "pg_") || s == "information_schema":
		return "", fmt.Errorf("the schema name %q is reserved by Postgres: choose another, such as fga", s)
	case strings.ContainsFunc(s, unicode.IsControl):
		return "", fmt.Errorf("the schema name %q holds a control character: remove it", s)
	}
	return s, nil
}

// parseListen takes a port alone to mean loopback.
func parseListen(s string) (string, error) {
	address := strings.TrimSuffix(strings.TrimPrefix(s, "http://"), "/")
	if !strings.Contains(address, ":") {
		address = "127.0.0.1:" + address
	}
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return "", fmt.Errorf("%q is not HOST:PORT: write 127.0.0.1:9480, or :9480 for every interface", s)
	}
	return address, nil
}
