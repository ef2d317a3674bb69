package api

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/fgaindex/fgaindex/internal/config"
	"github.com/fgaindex/fgaindex/internal/query/listing"
	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// Run serves until ctx ends, and then finishes the requests that are under way.
func Run(ctx context.Context, settings *config.QueryAPI, log *slog.Logger) error {
	if err := settings.RequireOpenFGA(); err != nil {
		return err
	}
	var listings []*listing.Listing
	for _, name := range slices.Sorted(maps.Keys(settings.Listings)) {
		l, err := listing.New(name, settings.Listings[name], log)
		if err != nil {
			return err
		}
		listings = append(listings, l)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	client, err := openfga.New(&settings.Common, registry)
	if err != nil {
		return err
	}
	defer client.Close()
	pool, err := postgres.Connect(ctx, settings.DatabaseURL.Reveal(), "queryapi", settings.MaxConnections)
	if err != nil {
		return err
	}
	defer pool.Close()

	stores := resolver.NewStores(settings, pool, client)
	if err := check(ctx, settings, stores, listings, log); err != nil {
		return err
	}
	return listen(ctx, settings, newHandler(settings, stores, listings, registry, log), log)
}

// check fails on a mistake in the settings. Of several stores, one that is broken only gets a warning.
func check(ctx context.Context, settings *config.QueryAPI, stores *resolver.Stores, listings []*listing.Listing, log *slog.Logger) error {
	if !settings.SeveralStores() {
		store, err := stores.Find(ctx, "")
		if err != nil {
			return err
		}
		if err := checkOpenFGA(ctx, store, log); err != nil {
			return err
		}
		return checkStore(ctx, store, listings, log)
	}
	for _, l := range listings {
		if l.Shared() {
			log.Warn("every store reads the same table, so a tenant that can write tuples can grant itself another's rows", "listing", l.Name,
				"advice", "set tenant-column, or put {tenant} or {schema} in table")
		}
	}
	var failures []error
	for _, store := range stores.Known() {
		if err := checkStore(ctx, store, listings, log); err != nil {
			failures = append(failures, err)
			log.Warn("a store cannot be served as configured", "store", store.ID, "error", err)
		}
	}
	if len(failures) > 0 && len(failures) == len(stores.Known()) {
		return failures[0]
	}
	return nil
}

// checkOpenFGA lets an outage pass, because a fresh index serves without OpenFGA.
func checkOpenFGA(ctx context.Context, store *resolver.Store, log *slog.Logger) error {
	err := store.Exists(ctx)
	refusal, _ := errors.AsType[*resolver.Refusal](err)
	answer, _ := errors.AsType[*openfga.Error](err)
	switch {
	case refusal == nil:
		return err
	case refusal.Status == http.StatusNotFound:
		return fmt.Errorf("store %s does not exist; check --store-id", store.ID)
	case answer != nil && answer.Status < http.StatusTooManyRequests:
		return answer
	}
	log.Warn("OpenFGA does not answer, so only a fresh index can", "error", refusal.Cause)
	return nil
}

func checkStore(ctx context.Context, store *resolver.Store, listings []*listing.Listing, log *slog.Logger) error {
	index, err := store.Index(ctx)
	if err != nil {
		return fmt.Errorf("cannot read the index: %w", err)
	}
	if !index.Built() {
		log.Warn("the schema holds no index yet, so OpenFGA answers until it does; if that is unexpected, check --schema", "schema", store.Schema)
	}
	for _, l := range listings {
		if err := l.Check(ctx, store); err != nil {
			return err
		}
	}
	return nil
}

// Limits on a client that is slow or long-winded.
const (
	readTimeout    = 10 * time.Second
	writeTimeout   = 30 * time.Second // beyond --request-timeout
	idleTimeout    = 2 * time.Minute
	maxHeaderBytes = 64 << 10
)

func listen(ctx context.Context, settings *config.QueryAPI, handler http.Handler, log *slog.Logger) error {
	server := &http.Server{
		Handler: handler, MaxHeaderBytes: maxHeaderBytes, ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelDebug),
		ReadTimeout: readTimeout, WriteTimeout: settings.RequestTimeout + writeTimeout, IdleTimeout: idleTimeout,
	}
	serve, scheme := server.Serve, "http"
	if settings.TLSCertFile != "" {
		certificate, err := tls.LoadX509KeyPair(settings.TLSCertFile, settings.TLSKeyFile)
		if err != nil {
			return fmt.Errorf("cannot use --tls-cert-file and --tls-key-file: %w", err)
		}
		server.TLSConfig = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
		serve, scheme = func(l net.Listener) error { return server.ServeTLS(l, "", "") }, "https"
	}
	listener, err := net.Listen("tcp", settings.Listen)
	if err != nil {
		return fmt.Errorf("cannot listen; choose another address with --listen: %w", err)
	}
	log.Info("serving", "url", scheme+"://"+listener.Addr().String(), "version", config.Version)
	stopped := make(chan error, 1)
	go func() { stopped <- serve(listener) }()
	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), settings.RequestTimeout)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}
