package testenv

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Process is a child process whose output is kept.
type Process struct {
	cmd    *exec.Cmd
	output Transcript
	done   chan struct{}
}

// StartProcess starts a program. It sees the "NAME=value" pairs of env, and none of the caller's
// own settings for fgaindex, OpenFGA or NATS.
func StartProcess(path string, args, env []string) (*Process, error) {
	return start(command(path, args, env), syscall.SIGKILL)
}

// Spawn is StartProcess for a test. The process is killed when the test ends, and the end of its
// output is logged if the test failed.
func Spawn(t testing.TB, path string, args, env []string) *Process {
	t.Helper()
	p, err := StartProcess(path, args, env)
	must(t, err)
	t.Cleanup(func() {
		p.Kill()
		if _, report, raced := strings.Cut(p.Output(), "WARNING: DATA RACE"); raced {
			t.Errorf("%s has a data race:%.8000s", filepath.Base(path), report)
		}
		if t.Failed() {
			t.Logf("output of %s (pid %d):\n%s", filepath.Base(path), p.PID(), p.tail())
		}
	})
	return p
}

func command(path string, args, env []string) *exec.Cmd {
	cmd := exec.Command(path, args...)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), isSetting), env...)
	// In a group of its own, a child does not see Ctrl-C: the parent stops its children in order.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd
}

func isSetting(pair string) bool {
	return slices.ContainsFunc([]string{"FGA", "OPENFGA_", "NATS_", "DATABASE_URL"},
		func(prefix string) bool { return strings.HasPrefix(pair, prefix) })
}

func start(cmd *exec.Cmd, whenOrphaned syscall.Signal) (*Process, error) {
	if isShort() {
		return nil, errShort
	}
	p := &Process{cmd: cmd, done: make(chan struct{})}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &p.output, &p.output, time.Second
	dieWithParent(cmd.SysProcAttr, whenOrphaned)
	started := make(chan error)
	go func() {
		// To Linux the parent is the thread that forked, so that thread must outlive the child.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(p.done)
		err := cmd.Start()
		started <- err
		if err == nil {
			_ = cmd.Wait() // Wait reports the exit status
		}
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	return p, nil
}

// PID is the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Output is all that the process has written so far, to stdout and stderr.
func (p *Process) Output() string { return p.output.String() }

// Done is closed once the process has exited.
func (p *Process) Done() <-chan struct{} { return p.done }

// Wait waits for the process to exit and gives its exit code, or -1 if a signal ended it.
// A process that still runs after Patience is killed.
func (p *Process) Wait() int { return p.waitAtMost(Patience) }

func (p *Process) waitAtMost(d time.Duration) int {
	select {
	case <-p.done:
	case <-time.After(d):
		p.Kill()
	}
	return p.cmd.ProcessState.ExitCode()
}

// Signal sends a signal, unless the process has exited.
func (p *Process) Signal(signal syscall.Signal) { _ = p.cmd.Process.Signal(signal) }

// Kill is kill -9. It returns once the process is gone.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.done
}

// Freeze suspends the process with SIGSTOP. Its connections stay open.
func (p *Process) Freeze() { p.Signal(syscall.SIGSTOP) }

// Thaw resumes a frozen process.
func (p *Process) Thaw() { p.Signal(syscall.SIGCONT) }

// Terminate sends SIGTERM, also to a frozen process, and gives the exit code as Wait does.
func (p *Process) Terminate() int {
	p.Signal(syscall.SIGTERM)
	p.Thaw()
	return p.Wait()
}

// Await is the package's Await, except that it gives up as soon as the process exits.
// Its error ends with the process's last output.
func (p *Process) Await(ctx context.Context, check func() error) error {
	exited := false
	err := Await(ctx, func() error {
		select {
		case <-p.done:
			exited = true
			return nil
		default:
			return check()
		}
	})
	if exited {
		err = errors.New(p.cmd.ProcessState.String())
	}
	if err != nil {
		return fmt.Errorf("%s: %w\n%s", filepath.Base(p.cmd.Path), err, p.tail())
	}
	return nil
}

func (p *Process) tail() string {
	output := p.Output()
	return output[max(0, len(output)-8000):]
}

// reservedPorts holds a UDP socket on each port that FreeAddr has given. Test packages run side by side, and
// this keeps them off each other's ports while a server is starting or halted.
var reservedPorts sync.Map

// FreeAddr gives a loopback "host:port" that nothing listens on, never the same one twice.
// The port lies below the range of outgoing connections, so none takes it while a server restarts.
func FreeAddr() string {
	for range 1000 {
		addr := net.JoinHostPort("127.0.0.1", strconv.Itoa(15000+rand.IntN(17000)))
		reservation, err := net.ListenPacket("udp", addr)
		if err != nil {
			continue
		}
		reservedPorts.Store(addr, reservation)
		if listener, err := net.Listen("tcp", addr); err == nil && listener.Close() == nil {
			return addr
		}
	}
	panic("testenv: cannot listen on 127.0.0.1")
}
