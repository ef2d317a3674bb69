package indexer

import (
	"context"
	"errors"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/events"
	"github.com/fgaindex/fgaindex/internal/indexer/materialize"
	"github.com/fgaindex/fgaindex/internal/indexer/reconcile"
	"github.com/fgaindex/fgaindex/internal/source/feed"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/layout"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
	"github.com/fgaindex/fgaindex/internal/storage/sortkey"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// restart ends a pipeline that has not failed, and gives the reason.
type restart string

func (r restart) Error() string { return string(r) }

// pipeline is one life of an index in memory.
type pipeline struct {
	*store
	writer        postgres.Writer
	definition    postgres.Definition // as stored
	cursor        postgres.Cursor
	database      postgres.DatabaseState
	droppedTables []int // the ids of tables that somebody has dropped
	idCase        caseProbe
	index         *materialize.Index
	feed          *feed.Feed // nil while the store or its model is missing
	caughtUp      bool       // with the feed, since the pipeline began
	sortKeys      *sortkey.Keeper
	outbox        *events.PostgresOutbox
	published     chan struct{} // wakes the relay
}

func (s *store) runPipeline(ctx context.Context, writer postgres.Writer) error {
	ctx, stop := context.WithCancel(ctx)
	var helpers sync.WaitGroup
	defer helpers.Wait()
	defer stop()
	p := &pipeline{store: s, writer: writer, published: make(chan struct{}, 1)}
	p.sortKeys = &sortkey.Keeper{Writer: writer, Settings: s.settings.SortKeys, KeepStored: s.settings != s.Indexer.settings, Log: s.log}
	err := p.open(ctx)
	if err == nil {
		if p.publisher != nil {
			epoch := p.cursor.EventEpoch
			helpers.Go(func() { p.relayEvents(ctx, epoch) })
		}
		updates, model := make(chan update), openfga.Model{ID: p.definition.ModelID, JSON: []byte(p.definition.Model)}
		helpers.Go(func() { p.watch(ctx, model, updates) })
		helpers.Go(func() { p.sortKeys.Run(ctx) })
		err = p.follow(ctx, updates)
	}
	if errors.Is(err, openfga.ErrBadPosition) {
		return p.forgetCursor(ctx, err)
	}
	if errors.Is(err, openfga.ErrTooOld) {
		return refusal{err}
	}
	return err
}

// open brings the index into memory, and the tables into line with the settings and the model.
func (p *pipeline) open(ctx context.Context) error {
	defer p.setActivity("")
	var repair postgres.Repair
	err := p.writer.Open(ctx, func(tx pgx.Tx, rewound bool) (err error) { // once it has the fence, no earlier write is under way
		if rewound {
			p.noteRewind()
		}
		if p.definition, err = p.schema.Definition(ctx, tx); err != nil {
			return err
		}
		if p.cursor, p.database, err = p.schema.Cursor(ctx, tx); err != nil {
			return err
		}
		for _, t := range p.definition.Tables {
			if intact, err := layout.Intact(ctx, tx, t); err != nil {
				return err
			} else if !intact {
				p.droppedTables = append(p.droppedTables, t.ID)
			}
		}
		repair, err = p.schema.Repairs(ctx, tx)
		return err
	})
	if err != nil {
		return err
	}
	if p.outbox, err = events.OpenOutbox(ctx, p.writer, p.settings.OutboxLimit); err != nil {
		return err
	}
	seen, err := p.fetchModelRetrying(ctx, true)
	if err != nil {
		return err
	}
	slots := p.loads
	if p.cursor.Clock.IsZero() || p.cursor.Feed.Start.IsZero() || repair.Everything {
		slots = p.builds
	}
	if err := slots.Acquire(ctx, 1); err != nil {
		return err
	}
	defer slots.Release(1)
	if p.multiStore() { // other stores may be waiting for the slot
		ctx = openfga.WithPatience(ctx, 20*time.Second)
	}
	if seen.missing == nil {
		if err := p.learnCase(ctx, repair.Everything); err != nil {
			return err
		}
		if err := p.openFeed(ctx, repair); err != nil {
			return err
		}
	}
	wanted, err := p.prepare(seen, p.cursor.Clock)
	if err != nil {
		return err
	}
	if wanted.Fingerprint == p.definition.Fingerprint && repair.IDs == nil {
		if resumed, err := p.resume(ctx, wanted); resumed || err != nil {
			return err
		}
	}
	return p.rebuild(ctx, seen, repair)
}

// prepare makes the empty index that the settings and the model call for, and gives its definition.
func (p *pipeline) prepare(seen modelState, clock time.Time) (postgres.Definition, error) {
	stored := p.definition
	stored.Tables = slices.Clone(stored.Tables)
	for i, t := range stored.Tables {
		if slices.Contains(p.droppedTables, t.ID) {
			stored.Tables[i].ObjectID = "" // no id type is the same as that, so the table is made anew
		}
	}
	wanted, err := p.define(stored, seen)
	if err != nil {
		return wanted, err
	}
	for i := range wanted.Tables {
		wanted.Tables[i].IgnoredCase = p.idCase.ignored
	}
	if p.index, err = materialize.New(p.schema, wanted, clock, p.log); err != nil {
		return wanted, err
	}
	wanted.Fingerprint = p.index.Fingerprint
	return wanted, nil
}

// resume loads an index whose rows are already the right ones. It reports false if they turn out not to be.
func (p *pipeline) resume(ctx context.Context, wanted postgres.Definition) (resumed bool, err error) {
	p.setActivity("loading the index from the mirror")
	err = postgres.Snapshot(ctx, p.pool, func(tx pgx.Tx) error {
		if err := p.index.Load(ctx, tx); err != nil {
			return err
		}
		resumed, err = p.index.Resume(ctx, tx)
		return err
	})
	if err != nil || !resumed {
		return false, err
	}
	if err := p.writer.Write(ctx, func(tx pgx.Tx) error { return p.sortKeys.Install(ctx, tx, wanted.Tables) }); err != nil {
		return false, err
	}
	var b pgx.Batch
	p.redefine(&b, wanted)
	if p.index.Behind() && p.index.Conditional() > 0 {
		p.queueEvents(&b, nil, unseenConditions)
	}
	p.log.Info("resumed", "model", wanted.ModelID)
	return true, p.commit(ctx, &b, nil)
}

// redefine queues a definition that gives the same rows as the stored one, if it differs at all.
func (p *pipeline) redefine(b *pgx.Batch, wanted postgres.Definition) {
	d := p.definition
	if d.ModelID == wanted.ModelID && d.Pinned == wanted.Pinned && d.Problem == wanted.Problem &&
		d.ClockParam == wanted.ClockParam && d.ClockTick == wanted.ClockTick {
		return
	}
	wanted.Tables = d.Tables // with those that are retired
	p.definition = wanted
	p.schema.Define(b, wanted)
	p.log.Info("following a new model; no row changes", "model", wanted.ModelID)
}

// openFeed starts the feed, first copying the store into the mirror if there is no cursor or a rebuild asks for it.
func (p *pipeline) openFeed(ctx context.Context, repair postgres.Repair) error {
	if p.cursor.Feed.Start.IsZero() || repair.Everything {
		p.setActivity("reading the store")
		start, err := feed.Begin(ctx, p.source, p.settings.Window, p.log)
		if err != nil {
			return err
		}
		start.Delay = p.cursor.Feed.Delay
		p.cursor.Feed = storedPosition(start)
		tuples, err := postgres.SpoolTuples(p.readStore(ctx))
		if err != nil {
			return err
		}
		err = p.writer.Write(ctx, func(tx pgx.Tx) error {
			if err := p.schema.ReplaceTuples(ctx, tx, tuples); err != nil {
				return err
			}
			var b pgx.Batch
			p.definition.Fingerprint = "" // no row may be trusted to match the mirror until the rebuild commits
			p.schema.Define(&b, p.definition)
			p.schema.SaveCursor(&b, p.cursor, &p.database)
			return tx.SendBatch(ctx, &b).Close()
		})
		if err != nil {
			return err
		}
	}
	p.feed = feed.New(p.source, p.schema.Mirror(p.pool), reconcile.FeedCursor(p.cursor.Feed), p.settings.Window, repair.Tuples, p.log)
	return p.watchAliases(ctx)
}

// readStore yields the store's tuples and reports progress.
func (s *store) readStore(ctx context.Context) iter.Seq2[[]tuple.Tuple, error] {
	return func(yield func([]tuple.Tuple, error) bool) {
		count, reported := 0, time.Now()
		for page, err := range s.source.Pages(ctx, s.log) {
			if count += len(page); time.Since(reported) > 2*time.Second {
				s.setActivity("reading the store: %d tuples so far", count)
				reported = time.Now()
			}
			if !yield(page, err) {
				return
			}
		}
		s.setActivity("read %d tuples", count)
	}
}

// forgetCursor makes the next pipeline read the whole store again. The rows stay until it has.
func (p *pipeline) forgetCursor(ctx context.Context, cause error) error {
	p.cursor.Feed = postgres.FeedPosition{Delay: p.cursor.Feed.Delay}
	if err := p.send(ctx, &pgx.Batch{}); err != nil {
		return err
	}
	return restart(cause.Error())
}

func storedPosition(c feed.Cursor) postgres.FeedPosition {
	return postgres.FeedPosition{Token: c.Token, Start: c.Start, Newest: c.Newest, Anchor: c.Anchor, Delay: c.Delay}
}
