package indexer

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/config"
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/layout"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// store is one store and its schema, as this process sees them.
type store struct {
	*Indexer
	config.Store
	settings *config.Indexer // the indexer's, unless a command has adopted the schema's
	schema   postgres.Schema
	source   *openfga.Store
	log      *slog.Logger
	history  postgres.History
	rewound  bool // the database has lost commits, and no reset has said so yet; only the pipeline touches it

	state struct {
		sync.Mutex
		validated  bool
		leading    bool
		activity   string    // the long job in hand
		progressAt time.Time // when a pipeline last committed something that it had followed
		refusal    error     // why the store is not being indexed
		status     postgres.Status
		statusAt   time.Time
	}
}

func newStore(x *Indexer, settings config.Store) *store {
	return &store{
		Indexer: x, Store: settings, settings: x.settings, schema: postgres.Schema(settings.Schema),
		source: x.sourceOf(settings.ID), log: x.log.With("store", settings.ID),
	}
}

func (x *Indexer) sourceOf(storeID string) *openfga.Store {
	source := x.openfga.Store(storeID)
	source.Charset = x.charset
	return source
}

// locked runs fn with the state to itself.
func (s *store) locked(fn func()) {
	s.state.Lock()
	defer s.state.Unlock()
	fn()
}

// refusal is a fault that only a change of settings, model or store can mend.
type refusal struct{ error }

// run indexes the store until ctx ends or the store is refused.
func (s *store) run(ctx context.Context) error {
	if err := s.validateAndMigrate(ctx); err != nil {
		return err
	}
	return s.runElection(ctx)
}

// validateAndMigrate checks the settings against OpenFGA and the schema, and only then migrates the schema.
func (s *store) validateAndMigrate(ctx context.Context) error {
	stored, err := s.schema.Definition(ctx, s.pool)
	if err != nil && !errors.Is(err, postgres.ErrNoIndex) {
		return err
	}
	if err := s.schema.RequireStore(stored, s.ID); err != nil {
		return err
	}
	seen, err := s.fetchModel(ctx, true)
	if err != nil {
		return err
	}
	if seen.missing == nil {
		if err := s.source.RequireVersion(ctx); err != nil {
			return err
		}
	}
	wanted, err := s.define(stored, seen)
	if err != nil {
		return err
	}
	if err := s.requireChangeable(ctx, stored, wanted, seen); err != nil {
		return err
	}
	if err := s.migrate(ctx, s.settings.Migrate); err != nil {
		return err
	}
	s.locked(func() { s.state.validated, s.state.refusal = true, nil })
	s.metrics.initCounters(s.ID)
	return nil
}

// requireChangeable refuses what is new and wrong. What was indexed before and has since
// vanished from OpenFGA is no reason to refuse: its rows must be taken away.
func (s *store) requireChangeable(ctx context.Context, stored, wanted postgres.Definition, seen modelState) error {
	newPin := s.ModelID != "" && s.ModelID != stored.ModelID && stored.Problem == ""
	if seen.missing != nil && (!everBuilt(stored) || newPin) {
		return seen.missing
	}
	if seen.missing == nil {
		if err := requireRelations(stored, wanted); err != nil {
			return err
		}
	}
	for _, table := range wanted.Tables {
		if old, existed := findSamePair(stored.Tables, table); existed && !old.SameShape(table) {
			if err := layout.RequireReplaceable(ctx, s.pool, old, table, s.settings.ReplacePublished); err != nil {
				return err
			}
		}
	}
	for _, warning := range s.uselessSettings(wanted) {
		s.log.Warn(warning)
	}
	return nil
}

func everBuilt(d postgres.Definition) bool { return d.ModelID != "" || d.Problem != "" }

// requireRelations fails for a relation that the model lacks, unless it has been indexed before.
func requireRelations(stored, wanted postgres.Definition) error {
	for _, table := range wanted.Tables {
		old, _ := findSamePair(stored.Tables, table)
		for _, relation := range table.Dropped {
			if everBuilt(stored) && slices.Contains(old.Relations, relation) {
				continue
			}
			m, err := model.Parse(wanted.Model)
			if err != nil || wanted.Model == "" {
				return errors.New(wanted.Problem)
			}
			return m.Require(table.Target(relation))
		}
	}
	return nil
}

func (s *store) migrate(ctx context.Context, allowed bool) error {
	var err error
	if allowed {
		err = s.migrateBehindLocks(ctx)
	} else {
		err = s.schema.RequireMigrated(ctx, s.pool)
	}
	if err != nil || s.ID == "" {
		return err
	}
	return s.schema.AssignStore(ctx, s.pool, s.ID)
}

// migrateBehindLocks tries until no lock is in the way. Between the tries, the indexer that leads goes on undisturbed.
func (s *store) migrateBehindLocks(ctx context.Context) error {
	const firstPause, longestPause = time.Second, 5 * time.Second
	defer s.setActivity("")
	for pauses := backoffBetween(firstPause, longestPause); ; {
		err := s.schema.Migrate(ctx, s.pool)
		if !errors.Is(err, postgres.ErrLocked) {
			return err
		}
		if s.activity() == "" {
			s.setActivity("waiting to migrate the schema: %v", err)
		}
		if !sleep(ctx, pauses.NextBackOff()) {
			return err
		}
	}
}

// findSamePair finds the table that indexes the same two types.
func findSamePair(tables []catalog.Table, t catalog.Table) (catalog.Table, bool) {
	if i := slices.IndexFunc(tables, t.SamePair); i >= 0 {
		return tables[i], true
	}
	return catalog.Table{}, false
}

// setActivity says what long job is in hand, in the status and in the log. The empty string ends it.
func (s *store) setActivity(format string, args ...any) {
	activity := fmt.Sprintf(format, args...)
	s.locked(func() { s.state.activity = activity })
	if activity != "" {
		s.log.Info(activity)
	}
}

func (s *store) activity() string {
	s.state.Lock()
	defer s.state.Unlock()
	return s.state.activity
}

func (s *store) markProgress() { s.locked(func() { s.state.progressAt = time.Now() }) }

func (s *store) lastProgress() time.Time {
	s.state.Lock()
	defer s.state.Unlock()
	return s.state.progressAt
}
