// Command demo runs all of fgaindex on loopback, with a drive of nested folders: Postgres, OpenFGA,
// NATS, the indexer and queryapi. It gives a short tour in the terminal, then serves a live page.
//
// It starts a Postgres of its own unless DATABASE_URL names one, in which it creates two databases.
// All that it creates is removed when it exits.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	exit := flag.Bool("exit", false, "exit after the tour")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	defer stop()
	if err := run(ctx, os.Stdout, os.Getenv("DATABASE_URL"), *exit); err != nil && ctx.Err() == nil {
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, out io.Writer, databaseURL string, exit bool) error {
	s := &stack{out: out}
	defer s.close()
	if err := s.start(ctx, databaseURL); err != nil {
		return err
	}
	if err := s.tour(ctx); err != nil || exit {
		return err
	}
	s.invite()
	select {
	case <-ctx.Done():
		return nil
	case <-s.indexer.Done():
		return fmt.Errorf("the indexer stopped:\n%s", s.indexer.Output())
	case <-s.queryapi.Done():
		return fmt.Errorf("queryapi stopped:\n%s", s.queryapi.Output())
	}
}
