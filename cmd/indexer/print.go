package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/config"
	"github.com/fgaindex/fgaindex/internal/indexer"
	"github.com/fgaindex/fgaindex/internal/indexer/reconcile"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// printStatus gives one store a line for each fact, and many a line each.
func printStatus(all []postgres.Status, many, asJSON bool) error {
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetIndent("", "  ")
	var rows []string
	switch {
	case many && asJSON:
		return encoder.Encode(append([]postgres.Status{}, all...))
	case many:
		rows = []string{"STORE\tSCHEMA\tSTATE\tLAG\tLEADER\tNOTE"}
		for _, s := range all {
			rows = append(rows, strings.Join([]string{s.StoreID, s.Schema, s.State, lag(s), cmp.Or(s.Leader, "none"), cmp.Or(s.Problem, s.Activity, s.LogDoubt)}, "\t"))
		}
	case len(all) == 0:
		return nil
	case asJSON:
		return encoder.Encode(all[0])
	default:
		rows = facts(all[0])
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, strings.Join(rows, "\n"))
	return table.Flush()
}

func facts(s postgres.Status) (rows []string) {
	add := func(name, value string) {
		if value != "" && value != "0" {
			rows = append(rows, name+"\t"+value)
		}
	}
	add("state", s.State)
	add("problem", s.Problem)
	add("doing", s.Activity)
	add("change log", s.LogDoubt)
	if s.SyncedAt != nil {
		add("synced at", s.SyncedAt.UTC().Format(time.RFC3339)+" ("+lag(s)+" ago)")
	}
	add("leader", cmp.Or(s.Leader, "none; start `indexer run`"))
	add("store", s.StoreID)
	add("model", s.ModelID)
	add("schema", s.Schema)
	add("indexed", strings.Join(s.Indexed, ", "))
	add("layout", s.Layout)
	add("clock parameter", s.ClockParam)
	add("stale users", humanize.Comma(s.StaleUsers))
	add("conditional tuples", humanize.Comma(s.ConditionalTuples))
	add("skipped ids", humanize.Comma(s.SkippedIDs))
	add("events waiting", humanize.Comma(s.OutboxDepth))
	return rows
}

func lag(s postgres.Status) string {
	if s.LagSeconds == nil {
		return "-"
	}
	return time.Duration(*s.LagSeconds * float64(time.Second)).Round(100 * time.Millisecond).String()
}

func printForecast(f indexer.Forecast, settings *config.Indexer) {
	fmt.Printf("store %s, model %s, %s tuples\n", f.StoreID, f.ModelID, humanize.Comma(int64(f.Tuples)))
	if f.Problem != "" {
		fmt.Println("problem:", f.Problem)
	}
	if f.SkippedIDs > 0 {
		fmt.Printf("ids left out, since they do not fit --id-type: %s\n", humanize.Comma(int64(f.SkippedIDs)))
	}
	var fresh int64
	for _, t := range f.Tables {
		fmt.Printf("\n%s (%s)\n", t.Name, strings.Join(t.Relations, ", "))
		fmt.Printf("  flat     %13s rows, about %s\n", humanize.Comma(t.Flat.Rows), humanize.Bytes(uint64(t.Flat.Bytes)))
		fmt.Printf("  compact  %13s rows, about %s\n", humanize.Comma(t.Compact.Rows), humanize.Bytes(uint64(t.Compact.Bytes)))
		if t.Effect == nil {
			fresh += map[catalog.Layout]int64{catalog.Flat: t.Flat.Rows, catalog.Compact: t.Compact.Rows}[settings.Layout]
			continue
		}
		fmt.Printf("  adds %s grants, removes %s\n", humanize.Comma(int64(t.Effect.Gained)), humanize.Comma(int64(t.Effect.Lost)))
		for _, row := range t.Effect.GainedExamples {
			fmt.Println("    +", row)
		}
		for _, row := range t.Effect.LostExamples {
			fmt.Println("    -", row)
		}
		if t.Effect.Unshown > 0 {
			fmt.Printf("  objects whose conditional or partly public access changes: %s\n", humanize.Comma(int64(t.Effect.Unshown)))
		}
	}
	if settings.MaxRows > 0 && fresh > settings.MaxRows {
		fmt.Printf("\nA %s build would be refused: it is beyond --max-rows %d.\n", settings.Layout, settings.MaxRows)
	}
}

func printReport(storeID string, r reconcile.Report) {
	fmt.Printf("store %s: read %s tuples, compared every row, sampled %d answers: ", storeID, humanize.Comma(int64(r.TuplesRead)), r.Sampled)
	switch {
	case r.Drift():
		fmt.Printf("drift in %d tuples, %d rows and %d answers\n", len(r.Tuples), r.Rows, r.Checks)
	case r.Inconclusive:
		fmt.Println("tuples and rows agree, but the answers are not confirmed")
	default:
		fmt.Println("no drift")
	}
	for _, example := range r.Examples {
		fmt.Println(" ", example)
	}
	if r.Unanswered > 0 && !r.Inconclusive {
		fmt.Printf("  Check gave no answer to %d of the sample: %v\n", r.Unanswered, r.CheckError)
	}
}
