package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// scaling holds the figures that must grow no faster than the store.
type scaling struct {
	build, change time.Duration
	memory        int64
}

// drive measures one size of the workload. Without full, it takes only the figures for scaling.
func (b *bench) drive(size string, d workload.Drive, layouts []string, full bool) {
	s := b.newSite(workload.Model, d.Tuples())
	var p *pages
	if full {
		p = s.newPages(size, d)
	}
	for _, layout := range layouts {
		name := size + ", " + layout + ": "
		indexer, figures := s.firstBuild(name, size, layout)
		indexer.Terminate()
		indexer, restart := s.index(layout)
		b.report.faster(name+"restart", restart, "first build", figures.build, map[string]float64{"large": 3}[size])
		figures.change = s.oneChange(name, layout)
		if !full {
			b.medium = &figures
		} else if m := b.medium; m != nil {
			b.report.within(name+"first build", figures.build, "on medium", m.build, 12)
			b.report.add(name+"peak memory", bytes(figures.memory), bytes(m.memory)+" on medium", ratio(figures.memory, m.memory), goal{atMost: 12})
			b.report.within(name+"one share or revocation", figures.change, "on medium", m.change, 1.5)
		}
		if full {
			p.measure(name, layout)
			s.joinAndLeave(name, size, layout, p)
		}
		if full && layout == layouts[len(layouts)-1] { // last, since it leaves the store larger
			s.sustainedWrites(name, layout, d)
		}
		indexer.Terminate()
	}
}

func bytes(n int64) string { return humanize.Bytes(uint64(n)) }

func (s *site) firstBuild(name, size, layout string) (program, scaling) {
	indexer, took := s.index(layout)
	memory := indexer.peakMemory()
	disk := value[int64](s, layout, `SELECT sum(pg_total_relation_size(oid))::bigint FROM pg_class
		WHERE relnamespace = $1::regnamespace AND relkind = 'r' AND relname ~ 'user_document|^_1_'`, layout)
	if layout == "flat" {
		s.report.within(name+"first build", took, "read + COPY + indexes", s.readTime+s.copyTime(), 1.5)
		rows := value[int64](s, layout, `SELECT count(*) FROM {schema}.user_document_access`)
		s.report.add(name+"size", fmt.Sprintf("%s rows, %s", humanize.Comma(rows), bytes(disk)), humanize.Comma(int64(s.tuples))+" tuples", ratio(rows, int64(s.tuples)), goal{})
	} else {
		s.report.within(name+"first build", took, "to read the tuples", s.readTime, 2)
		rows := value[int64](s, layout, `SELECT (SELECT count(*) FROM {schema}._1_shown_members) + (SELECT count(*) FROM {schema}._1_shown_grants)
			+ (SELECT count(*) FROM {schema}._1_hidden_members) + (SELECT count(*) FROM {schema}._1_hidden_grants)`)
		pairs := value[int64](s, layout, `SELECT sum(m.n * g.n)::bigint FROM (SELECT audience, count(*) n FROM {schema}._1_shown_members GROUP BY 1) m
			JOIN (SELECT audience, count(*) n FROM {schema}._1_shown_grants GROUP BY 1) g USING (audience)`)
		s.report.add(name+"size", fmt.Sprintf("%s rows, %s", humanize.Comma(rows), bytes(disk)), humanize.Comma(pairs)+" flat rows",
			ratio(rows, pairs), goal{atMost: map[string]float64{"wide": 0.01}[size]})
	}
	s.report.add(name+"peak memory, bytes a tuple", bytes(memory), humanize.Comma(int64(s.tuples))+" tuples",
		ratio(memory, int64(s.tuples)), goal{atMost: map[string]float64{"medium": 1000, "large": 500}[size]})
	return indexer, scaling{build: took, memory: memory}
}

// copyTime is how long Postgres alone takes to load and index the flat table's rows.
func (s *site) copyTime() (took time.Duration) {
	file := must(os.Create(filepath.Join(s.dir, "rows")))
	defer func() { _ = file.Close() }()
	check(s.pool.AcquireFunc(s.ctx, func(conn *pgxpool.Conn) error {
		raw := conn.Conn().PgConn()
		must(raw.CopyTo(s.ctx, file, postgres.Schema("flat").SQL(`COPY {schema}.user_document_access TO STDOUT`)))
		must(file.Seek(0, 0))
		took = timed(func() {
			must(conn.Exec(s.ctx, `BEGIN; SET LOCAL maintenance_work_mem = '256MB'; CREATE TABLE yardstick (LIKE flat.user_document_access)`))
			must(raw.CopyFrom(s.ctx, file, `COPY yardstick FROM STDIN (FREEZE)`))
			must(conn.Exec(s.ctx, `CREATE UNIQUE INDEX ON yardstick (user_id text_pattern_ops, relation text_pattern_ops, document_id text_pattern_ops);
				CREATE INDEX ON yardstick (document_id text_pattern_ops, relation text_pattern_ops); COMMIT`))
		})
		_, err := conn.Exec(s.ctx, `DROP TABLE yardstick`)
		return err
	}))
	return took
}
