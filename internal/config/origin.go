package config

import (
	"errors"
	"net/url"
	"strings"
)

var webOrigin = parser[string]{"origin", parseOrigin}

// parseOrigin spells an origin as a browser sends it: in lower case, without a path or a default port.
// A * stands for any origin or, once within a host, for any text.
func parseOrigin(s string) (string, error) {
	if s == "*" {
		return s, nil
	}
	spelled := strings.TrimSuffix(strings.ToLower(s), "/")
	u, err := url.Parse(spelled)
	if err != nil || u.Host == "" || spelled != u.Scheme+"://"+u.Host || strings.Count(spelled, "*") > 1 {
		return "", errors.New("an origin is a scheme and a host, with no path: write it as https://app.example.com or http://localhost:3000")
	}
	defaultPorts := map[string]string{"http": ":80", "https": ":443"}
	return strings.TrimSuffix(spelled, defaultPorts[u.Scheme]), nil
}
