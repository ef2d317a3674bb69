package indexer

import (
	"context"
	"errors"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/indexer/materialize"
	"github.com/fgaindex/fgaindex/internal/source/feed"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/layout"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// restart ends a session that has not failed, and gives the reason.
type restart string

func (r restart) Error() string { return string(r) }

// session is one life of an index in memory.
type session struct {
	*store
	writer     postgres.Writer
	definition postgres.Definition // as stored
	cursor     postgres.Cursor
	pulse      postgres.Pulse
	lost       []int // the ids of tables that somebody has dropped
	index      *materialize.Index
	feed       *feed.Feed // nil while the store or its model is missing
	caughtUp   bool       // with the feed, since the session began
	outbox     *postgres.Outbox
	published  chan struct{} // wakes the relay
}

func (s *store) runSession(ctx context.Context, writer postgres.Writer) error {
	ctx, stop := context.WithCancel(ctx)
	var helpers sync.WaitGroup
	defer helpers.Wait()
	defer stop()
	n := &session{store: s, writer: writer, published: make(chan struct{}, 1)}
	err := n.open(ctx)
	if err == nil {
		if n.publisher != nil {
			epoch := n.cursor.EventEpoch
			helpers.Go(func() { n.publisher.Relay(ctx, n.ID, epoch, n.outbox, n.published) })
		}
		updates, modelID := make(chan update), n.definition.ModelID
		helpers.Go(func() { n.watch(ctx, modelID, updates) })
		err = n.follow(ctx, updates)
	}
	if errors.Is(err, openfga.ErrBadPosition) {
		return n.forgetCursor(ctx, err)
	}
	return err
}

// open brings the index into memory, and the tables into line with the settings and the model.
func (n *session) open(ctx context.Context) error {
	defer n.doing("")
	var repair postgres.Repair
	if err := n.writer.Evict(ctx); err != nil {
		return err
	}
	err := n.writer.Write(ctx, func(tx pgx.Tx) (err error) { // once it has the fence, no earlier write is under way
		if n.definition, err = n.schema.Definition(ctx, tx); err != nil {
			return err
		}
		if n.cursor, n.pulse, err = n.schema.Cursor(ctx, tx); err != nil {
			return err
		}
		for _, t := range n.definition.Tables {
			if intact, err := layout.Intact(ctx, tx, t); err != nil {
				return err
			} else if !intact {
				n.lost = append(n.lost, t.ID)
			}
		}
		repair, err = n.schema.Repairs(ctx, tx)
		return err
	})
	if err != nil {
		return err
	}
	if n.outbox, err = n.writer.Outbox(ctx, n.settings.OutboxLimit); err != nil {
		return err
	}
	seen, err := n.await(ctx, true)
	if err != nil {
		return err
	}
	slots := n.loads
	if n.cursor.Clock.IsZero() || n.cursor.Feed.Start.IsZero() || repair.Everything {
		slots = n.builds
	}
	if err := slots.Acquire(ctx, 1); err != nil {
		return err
	}
	defer slots.Release(1)
	if n.many() { // other stores may be waiting for the slot
		ctx = openfga.WithPatience(ctx, 20*time.Second)
	}
	if seen.missing == nil {
		if err := n.openFeed(ctx, seen, repair); err != nil {
			return err
		}
	}
	wanted, err := n.prepare(seen, n.cursor.Clock)
	if err != nil {
		return err
	}
	if wanted.Fingerprint == n.definition.Fingerprint && repair.IDs == nil {
		if resumed, err := n.resume(ctx, wanted); resumed || err != nil {
			return err
		}
	}
	return n.rebuild(ctx, seen, repair)
}

// prepare makes the empty index that the settings and the model call for, and gives its definition.
func (n *session) prepare(seen observation, clock time.Time) (postgres.Definition, error) {
	stored := n.definition
	stored.Tables = slices.Clone(stored.Tables)
	for i, t := range stored.Tables {
		if slices.Contains(n.lost, t.ID) {
			stored.Tables[i].Layout = "" // no shape is the same as that, so the table is made anew
		}
	}
	wanted, err := n.define(stored, seen)
	if err != nil {
		return wanted, err
	}
	if n.index, err = materialize.New(n.schema, wanted, clock, n.log); err != nil {
		return wanted, err
	}
	wanted.Fingerprint = n.index.Fingerprint
	return wanted, nil
}

// resume loads an index whose rows are already the right ones. It reports false if they turn out not to be.
func (n *session) resume(ctx context.Context, wanted postgres.Definition) (resumed bool, err error) {
	n.doing("loading the index from the mirror")
	err = postgres.Snapshot(ctx, n.pool, func(tx pgx.Tx) error {
		if err := n.index.Load(ctx, tx); err != nil {
			return err
		}
		resumed, err = n.index.Resume(ctx, tx)
		return err
	})
	if err != nil || !resumed {
		return false, err
	}
	var b pgx.Batch
	n.redefine(&b, wanted)
	if n.index.Behind() && n.index.Conditional() > 0 {
		n.announce(&b, nil, unseenConditions)
	}
	n.log.Info("resumed", "model", wanted.ModelID)
	return true, n.commit(ctx, &b, nil)
}

// redefine queues a definition that gives the same rows as the stored one, if it differs at all.
func (n *session) redefine(b *pgx.Batch, wanted postgres.Definition) {
	d := n.definition
	if d.ModelID == wanted.ModelID && d.Pinned == wanted.Pinned && d.Problem == wanted.Problem &&
		d.ClockParam == wanted.ClockParam && d.ClockTick == wanted.ClockTick {
		return
	}
	wanted.Tables = d.Tables // with those that are retired
	n.definition = wanted
	n.schema.Define(b, wanted)
	n.log.Info("following a new model; no row changes", "model", wanted.ModelID)
}

// openFeed starts the feed, first copying the store into the mirror if there is no cursor or a rebuild asks for it.
func (n *session) openFeed(ctx context.Context, seen observation, repair postgres.Repair) error {
	if n.cursor.Feed.Start.IsZero() || repair.Everything {
		n.doing("reading the store")
		n.cursor.Feed = feed.Begin(seen.serverTime, n.settings.Window)
		err := n.writer.Write(ctx, func(tx pgx.Tx) error {
			if err := n.schema.ReplaceTuples(ctx, tx, n.readStore(ctx)); err != nil {
				return err
			}
			var b pgx.Batch
			n.definition.Fingerprint = "" // no row may be trusted to match the mirror until the rebuild commits
			n.schema.Define(&b, n.definition)
			n.schema.SaveCursor(&b, n.cursor, &n.pulse)
			return tx.SendBatch(ctx, &b).Close()
		})
		if err != nil {
			return err
		}
	}
	n.feed = feed.New(n.source, n.schema.Mirror(n.pool), n.cursor.Feed, n.settings.Window, repair.Tuples, n.log)
	return nil
}

// readStore yields the store's tuples and reports progress.
func (s *store) readStore(ctx context.Context) iter.Seq2[[]tuple.Tuple, error] {
	return func(yield func([]tuple.Tuple, error) bool) {
		count, reported := 0, time.Now()
		for page, err := range s.source.Pages(ctx, s.log) {
			if count += len(page); time.Since(reported) > 2*time.Second {
				s.doing("reading the store: %d tuples so far", count)
				reported = time.Now()
			}
			if !yield(page, err) {
				return
			}
		}
		s.doing("read %d tuples", count)
	}
}

// forgetCursor makes the next session read the whole store again. The rows stay until it has.
func (n *session) forgetCursor(ctx context.Context, cause error) error {
	n.cursor.Feed = feed.Cursor{}
	if err := n.send(ctx, &pgx.Batch{}); err != nil {
		return err
	}
	return restart(cause.Error())
}
