// Package e2e tests the built programs as an operator meets them: as processes that are given
// settings, get killed, and lose their servers. It holds nothing but tests.
package e2e
