package testenv

import (
	"bytes"
	"net"
	"net/url"
	"sync"
	"testing"
)

// TCPProxy stands between a client and a server, and breaks the network on request.
type TCPProxy struct {
	URL string // the target's URL, by way of the proxy

	mu      sync.Mutex
	healed  *sync.Cond
	silent  bool
	trigger *trigger
	conns   map[net.Conn]bool
}

// trigger is a fault that waits for a client to send text.
type trigger struct {
	text []byte
	cut  bool // or else start a black hole
	done chan struct{}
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
	p := &TCPProxy{URL: u.String(), conns: map[net.Conn]bool{}}
	p.healed = sync.NewCond(&p.mu)
	accepting := make(chan struct{})
	go func() {
		defer close(accepting)
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			p.connect(client, target)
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

func (p *TCPProxy) connect(client net.Conn, target string) {
	server, err := net.Dial("tcp", target)
	if err != nil {
		_ = client.Close()
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.conns[client], p.conns[server] = true, true
	go p.forward(server, client, true)
	go p.forward(client, server, false)
}

func (p *TCPProxy) forward(to, from net.Conn, fromClient bool) {
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		cut := p.admit(buffer[:n], fromClient)
		if cut {
			_ = from.Close() // first, so that no answer gets back
		}
		if err == nil {
			_, err = to.Write(buffer[:n])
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
func (p *TCPProxy) admit(data []byte, fromClient bool) (cut bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if t := p.trigger; fromClient && t != nil && bytes.Contains(bytes.ToLower(data), t.text) {
		p.trigger, cut, p.silent = nil, t.cut, p.silent || !t.cut
		close(t.done)
	}
	for p.silent {
		p.healed.Wait()
	}
	return cut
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
func (p *TCPProxy) CutAfter(text string) <-chan struct{} { return p.arm(text, true) }

// BlackHoleAt starts a black hole when a client next sends text, in either case, and holds those
// bytes back. The channel is closed when that has happened.
func (p *TCPProxy) BlackHoleAt(text string) <-chan struct{} { return p.arm(text, false) }

func (p *TCPProxy) arm(text string, cut bool) <-chan struct{} {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.trigger = &trigger{text: bytes.ToLower([]byte(text)), cut: cut, done: make(chan struct{})}
	return p.trigger.done
}

// BlackHole keeps connections open, old and new, and delivers nothing until Heal.
func (p *TCPProxy) BlackHole() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.silent = true
}

// Heal ends a black hole. What was held back is delivered late.
func (p *TCPProxy) Heal() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.silent = false
	p.healed.Broadcast()
}
