package sortkey

import (
	"context"
	"fmt"
	"log/slog"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/ddl"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// Keeper holds a schema's sort keys in line with the settings and the application's tables.
// A key that fails is logged and tried again; it never stops the index. It is not safe for concurrent use.
type Keeper struct {
	Writer     postgres.Writer
	Settings   []catalog.SortKey
	KeepStored bool // take the installed keys for the settings
	Log        *slog.Logger

	tables  []catalog.Table
	working []key
	settled bool // Install has nothing left to try
	repair  bool
	logged  map[string]string // the last failure of each key
}

// Install makes, mends and removes keys. The application's writes wait from the making of a trigger
// until the commit, so nothing slow may follow.
func (p *Keeper) Install(ctx context.Context, tx pgx.Tx, tables []catalog.Table) error {
	registry, err := readRegistry(ctx, tx, p.Writer.Schema)
	if err != nil {
		return err
	}
	p.tables, p.working, p.settled = tables, nil, true
	var labels, functions []string // that stay
	for _, t := range tables {
		for _, setting := range p.settingsOf(t, registry) {
			k, err := p.install(ctx, tx, t, setting, registry)
			if p.note(setting, err) {
				labels, functions = append(labels, k.Label), append(functions, k.pageFunction().Name, k.countFunction())
				p.attach(ctx, tx, k)
				continue
			}
			for _, r := range registry {
				if !r.keeps(t, setting) {
					continue
				}
				labels, functions = append(labels, r.Label), append(functions, r.Functions...)
				if postgres.HasCode(err, postgres.LockNotAvailable) {
					continue
				}
				if err := setProblem(ctx, tx, p.Writer.Schema, r.Label, err.Error()); err != nil {
					return err
				}
			}
		}
	}
	for _, r := range registry {
		if !slices.Contains(labels, r.Label) {
			p.note(r.Setting, step(ctx, tx, func(tx pgx.Tx) error { return r.remove(ctx, tx, p.Writer.Schema, functions) }))
		}
	}
	return nil
}

func (p *Keeper) settingsOf(t catalog.Table, registry []registered) []catalog.SortKey {
	settings := slices.Clone(p.Settings)
	if p.KeepStored {
		settings = nil
		for _, r := range registry {
			if r.Setting.KeyType = ""; !slices.Contains(settings, r.Setting) {
				settings = append(settings, r.Setting)
			}
		}
	}
	return slices.DeleteFunc(settings, func(s catalog.SortKey) bool { return s.ObjectType != t.ObjectType || len(t.Relations) == 0 })
}

func (p *Keeper) install(ctx context.Context, tx pgx.Tx, t catalog.Table, setting catalog.SortKey, registry []registered) (k key, err error) {
	err = step(ctx, tx, func(tx pgx.Tx) error {
		k, err = inspect(ctx, tx, t, setting)
		if err != nil {
			return err
		}
		if err := k.define(ctx, tx, registry); err != nil {
			return err
		}
		return setProblem(ctx, tx, p.Writer.Schema, k.Label, "")
	})
	return k, err
}

// attach puts the trigger on the application's table, unless it is there.
func (p *Keeper) attach(ctx context.Context, tx pgx.Tx, k key) {
	if p.note(k.Key, step(ctx, tx, func(tx pgx.Tx) error { return ddl.Run(ctx, tx, k.render("attach")) })) {
		p.working = append(p.working, k)
	}
}

// note reports whether a step went well. Otherwise it logs the failure, once, and has Install run again.
func (p *Keeper) note(setting catalog.SortKey, err error) (ok bool) {
	if err == nil {
		return true
	}
	p.settled = false
	if p.logged == nil {
		p.logged = map[string]string{}
	}
	if p.logged[setting.String()] == err.Error() {
		return false
	}
	p.logged[setting.String()] = err.Error()
	if postgres.HasCode(err, postgres.LockNotAvailable) {
		p.Log.Warn(fmt.Sprintf("sort key %s: another transaction holds a lock that it needs; will try again", setting))
	} else {
		p.Log.Error(fmt.Sprintf("sort key %s: %v", setting, err))
	}
	return false
}

// RequestRepair has Run compare every key with its table again.
func (p *Keeper) RequestRepair() { p.repair, p.settled = true, false }

// Drift counts the objects for which a table's sort key is wrong, and the wrong counts.
// A key that pages do not trust at present has none.
func Drift(ctx context.Context, tx pgx.Tx, t catalog.Table, setting catalog.SortKey) (wrong int, err error) {
	k, err := inspect(ctx, tx, t, setting)
	if err != nil {
		return 0, fmt.Errorf("sort key %s: %w", setting, err)
	}
	err = tx.QueryRow(ctx, "SELECT coalesce(("+k.render("drift")+"), 0)").Scan(&wrong)
	return wrong, err
}
