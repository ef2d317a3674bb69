package testenv

import (
	"bytes"
	"net"
	"net/url"
	"sync"
	"testing"
	"time"
)

// TCPProxy stands between a client and a server, and breaks the network on request.
type TCPProxy struct {
	URL string // the target's URL, by way of the proxy

	mu        sync.Mutex
	healed    *sync.Cond
	silent    bool
	trigger   *trigger
	conns     map[net.Conn]*link
	target    string
	stallText []byte // see StallEach
}

// link is one connection through the proxy, in both directions.
type link struct {
	stalled bool
	pace    time.Duration // of each byte; 0 for full speed
}

// trigger is a fault that waits for a client to send text.
type trigger struct {
	text   []byte
	cut    bool
	strike func(*link)
	done   chan struct{}
}

// NewTCPProxy forwards to the host and port of a URL, such as a database's, until the test ends.
func NewTCPProxy(t testing.TB, targetURL string) *TCPProxy {
	t.Helper()
	u, err := url.Parse(targetURL)
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	target := u.Host
	u.Host = listener.Addr().String()
	p := &TCPProxy{URL: u.String(), conns: map[net.Conn]*link{}, target: target}
	p.healed = sync.NewCond(&p.mu)
	accepting := make(chan struct{})
	go func() {
		defer close(accepting)
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			p.connect(client)
		}
	}()
	t.Cleanup(func() {
		_ = listener.Close()
		<-accepting
		p.Cut()
		p.Heal()
	})
	return p
}

func (p *TCPProxy) connect(client net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	server, err := net.Dial("tcp", p.target)
	if err != nil {
		_ = client.Close()
		return
	}
	l := &link{}
	p.conns[client], p.conns[server] = l, l
	go p.forward(l, server, client, true)
	go p.forward(l, client, server, false)
}

func (p *TCPProxy) forward(l *link, to, from net.Conn, fromClient bool) {
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		cut, pace := p.admit(l, buffer[:n], fromClient)
		if cut {
			_ = from.Close() // first, so that no answer gets back
		}
		data := buffer[:n]
		for ; err == nil && pace > 0 && len(data) > 0; data = data[1:] {
			time.Sleep(pace)
			_, err = to.Write(data[:1])
		}
		if err == nil {
			_, err = to.Write(data)
		}
		if err != nil || cut {
			break
		}
	}
	_, _ = from.Close(), to.Close()
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.conns, from)
}

// admit fires the trigger if data matches it, and waits out a black hole, which hides the end of
// a connection too.
func (p *TCPProxy) admit(l *link, data []byte, fromClient bool) (cut bool, pace time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	sends := func(text []byte) bool { return fromClient && bytes.Contains(bytes.ToLower(data), text) }
	if t := p.trigger; t != nil && sends(t.text) {
		p.trigger, cut = nil, t.cut
		t.strike(l)
		close(t.done)
	}
	if p.stallText != nil && sends(p.stallText) {
		l.stalled = true
	}
	for p.silent || l.stalled {
		p.healed.Wait()
	}
	return cut, l.pace
}

// Redirect sends new connections to another "host:port". Open ones stay where they are.
func (p *TCPProxy) Redirect(addr string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.target = addr
}

// StallOpen makes a black hole of each connection that is open now. New ones work.
func (p *TCPProxy) StallOpen() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, l := range p.conns {
		l.stalled = true
	}
}

// StallAt makes a black hole of the next connection on which a client sends text, and of no other.
func (p *TCPProxy) StallAt(text string) <-chan struct{} {
	return p.arm(text, false, func(l *link) { l.stalled = true })
}

// StallEach is StallAt for every such connection, until Heal.
func (p *TCPProxy) StallEach(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stallText = bytes.ToLower([]byte(text))
}

// TrickleAt slows the next connection on which a client sends text down to ten bytes a second.
func (p *TCPProxy) TrickleAt(text string) <-chan struct{} {
	return p.arm(text, false, func(l *link) { l.pace = 100 * time.Millisecond })
}

// Cut closes every open connection. New ones are accepted.
func (p *TCPProxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for conn := range p.conns {
		_ = conn.Close()
	}
}

// CutAfter closes the next connection on which a client sends text, in either case. The server
// gets those bytes and the client no answer. The channel is closed when that has happened.
func (p *TCPProxy) CutAfter(text string) <-chan struct{} { return p.arm(text, true, func(*link) {}) }

// BlackHoleAt starts a black hole when a client next sends text, in either case, and holds those
// bytes back. The channel is closed when that has happened.
func (p *TCPProxy) BlackHoleAt(text string) <-chan struct{} {
	return p.arm(text, false, func(*link) { p.silent = true })
}

func (p *TCPProxy) arm(text string, cut bool, strike func(*link)) <-chan struct{} {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.trigger = &trigger{text: bytes.ToLower([]byte(text)), cut: cut, strike: strike, done: make(chan struct{})}
	return p.trigger.done
}

// BlackHole keeps connections open, old and new, and delivers nothing until Heal.
func (p *TCPProxy) BlackHole() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.silent = true
}

// Heal ends every black hole. What was held back is delivered late.
func (p *TCPProxy) Heal() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.silent, p.stallText = false, nil
	for _, l := range p.conns {
		l.stalled = false
	}
	p.healed.Broadcast()
}
