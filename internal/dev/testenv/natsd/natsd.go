// Package natsd runs a real NATS server with JetStream inside the calling process, on loopback.
// It is apart from testenv so that only the tests that need NATS link the server.
package natsd

import (
	"crypto/tls"
	"errors"
	"net"
	"os"
	"strconv"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

// Options tunes a server.
type Options struct {
	User, Password string
	Token          string
	TLS            *tls.Config // such as testenv.CA's ServerConfig
	MaxPayload     int32
	// Tune may change any other option before each start.
	Tune func(*server.Options)
}

// Server is a NATS server whose port and streams survive Stop and Start.
type Server struct {
	URL string

	options Options
	addr    string
	dir     string
	running *server.Server
}

// Start starts a server with an empty store.
func Start(options Options) (*Server, error) {
	dir, err := os.MkdirTemp("", "fgaindex-nats-")
	if err != nil {
		return nil, err
	}
	s := &Server{options: options, addr: testenv.FreeAddr(), dir: dir}
	s.URL = "nats://" + s.addr
	if err := s.Start(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// New is Start for a test. The server is closed when the test ends.
func New(t testing.TB, options Options) *Server {
	t.Helper()
	testenv.SkipIfShort(t)
	s, err := Start(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// Start starts a stopped server again.
func (s *Server) Start() (err error) {
	host, port, _ := net.SplitHostPort(s.addr)
	options := &server.Options{
		Host: host, JetStream: true, StoreDir: s.dir, NoLog: true, NoSigs: true,
		Username: s.options.User, Password: s.options.Password, Authorization: s.options.Token,
		TLSConfig: s.options.TLS, TLSTimeout: testenv.Patience.Seconds(), MaxPayload: s.options.MaxPayload,
	}
	options.Port, _ = strconv.Atoi(port)
	if s.options.Tune != nil {
		s.options.Tune(options)
	}
	if s.running, err = server.NewServer(options); err != nil {
		return err
	}
	s.running.Start()
	if !s.running.ReadyForConnections(testenv.Patience) {
		return errors.New("NATS did not start on " + s.addr)
	}
	return nil
}

// Stop stops the server and keeps its streams.
func (s *Server) Stop() {
	if s.running != nil {
		s.running.Shutdown()
		s.running.WaitForShutdown()
		s.running = nil
	}
}

// Close stops the server and removes its streams.
func (s *Server) Close() {
	s.Stop()
	_ = os.RemoveAll(s.dir)
}
