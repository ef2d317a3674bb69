package events

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/singleflight"

	"github.com/fgaindex/fgaindex/internal/config"
)

const (
	assumedPayload = 64 << 10 // until a server has stated its limit, which is 1 MiB by default
	largestPayload = 1 << 20  // larger messages would only hold up other stores' events
	headerRoom     = 256      // bytes of a message that are not its body

	requestTimeout  = 5 * time.Second
	reconnectPause  = 500 * time.Millisecond
	duplicateWindow = 2 * time.Minute
)

// Publisher is one connection to NATS, for the events of all stores.
type Publisher struct {
	settings config.NATS
	logger   *slog.Logger

	js          atomic.Pointer[jetstream.JetStream] // nil before the first connection
	serverLimit atomic.Int64
	streamLimit atomic.Int64 // not positive for none
	ensuring    singleflight.Group

	stop    context.CancelFunc
	running sync.WaitGroup
}

// Connect returns at once, and connects and reconnects in the background until Close.
// It fails only for a credentials or TLS file that cannot be used.
func Connect(settings config.NATS, logger *slog.Logger) (*Publisher, error) {
	options, err := connectionOptions(settings)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	p := &Publisher{settings: settings, logger: logger, stop: stop}
	p.serverLimit.Store(assumedPayload)
	p.running.Go(func() {
		// The client reconnects by itself, but gives up on an error from the server that it does not know.
		retry(ctx, logger, "cannot connect to NATS; events wait in the outbox", func() error { return p.stayConnected(ctx, options) })
	})
	return p, nil
}

// Close ends the connection. End every Relay first.
func (p *Publisher) Close() {
	p.stop()
	p.running.Wait()
}

// connected gives the client, or errOffline.
func (p *Publisher) connected() (jetstream.JetStream, error) {
	js := p.js.Load()
	if js == nil || !(*js).Conn().IsConnected() {
		return nil, errOffline
	}
	return *js, nil
}

// MaxPayload is the size of the largest body that the server and the stream are known to accept.
func (p *Publisher) MaxPayload() int {
	limit := min(p.serverLimit.Load(), largestPayload)
	if stream := p.streamLimit.Load(); stream > 0 {
		limit = min(limit, stream)
	}
	return int(max(limit-headerRoom, limit/2))
}

func connectionOptions(s config.NATS) (nats.Options, error) {
	o := nats.GetDefaultOptions()
	o.Name = "fgaindex"
	o.Servers = strings.Split(s.URL.Reveal(), ",")
	o.Token, o.User, o.Password = s.Token.Reveal(), s.User, s.Password.Reveal()
	o.MaxReconnect, o.ReconnectWait = -1, reconnectPause
	o.PingInterval = requestTimeout // finds a connection that died without a word
	o.ReconnectBufSize = -1         // a buffered event could arrive long after its store has a new leader
	for _, file := range []struct {
		path, problem string
		apply         nats.Option
	}{
		{s.CredentialsFile, "nats-creds must name a NATS credentials file", nats.UserCredentials(s.CredentialsFile)},
		{s.CAFile, "nats-ca must name a file of PEM certificates", nats.RootCAs(s.CAFile)},
		{s.CertFile, "nats-cert and nats-key must name a PEM certificate and its key", nats.ClientCert(s.CertFile, s.KeyFile)},
	} {
		if file.path == "" {
			continue
		}
		if err := file.apply(&o); err != nil {
			return o, fmt.Errorf("%s: %w", file.problem, err)
		}
	}
	return o, nil
}

// stayConnected holds one client until ctx ends or the client gives up.
func (p *Publisher) stayConnected(ctx context.Context, options nats.Options) error {
	connected, closed := make(chan struct{}, 1), make(chan struct{})
	connected <- struct{}{}
	options.ClosedCB = func(*nats.Conn) { close(closed) }
	options.ReconnectedCB = func(*nats.Conn) {
		select {
		case connected <- struct{}{}:
		default:
		}
	}
	options.DisconnectedErrCB = func(_ *nats.Conn, err error) {
		if ctx.Err() == nil {
			p.logger.Warn("lost NATS; events wait in the outbox", "error", err)
		}
	}
	options.AsyncErrorCB = func(_ *nats.Conn, _ *nats.Subscription, err error) { p.logger.Warn("NATS refused", "error", err) }

	conn, err := options.Connect()
	if err != nil {
		return err
	}
	defer conn.Close()
	js, err := jetstream.New(conn)
	if err != nil {
		return err
	}
	p.js.Store(&js)
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-closed:
			return cmp.Or(conn.LastError(), nats.ErrConnectionClosed)
		case <-connected:
			p.serverLimit.Store(conn.MaxPayload())
			p.logger.Info("connected to NATS", "server", conn.ConnectedAddr())
			// Consumers need the stream before the first event. If this fails, that event tries again.
			if err := p.ensureStream(ctx, js); err != nil && ctx.Err() == nil {
				p.logger.Warn("the NATS stream is not ready", "error", err)
			}
		}
	}
}
