// Package deploytest tests docker-compose.yml and the files under deploy/ without a container engine.
// It reads them as their tools do, and runs what they would run on local servers.
package deploytest
