// Command bench measures the real programs on the drive workload, and prints each figure beside
// its baseline from the same run. It fails if an answer that it times is wrong.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

func main() {
	size := flag.String("size", "medium", "small, medium, large or wide; or shapes, for deep and lopsided stores")
	layouts := flag.String("layouts", "", "flat, compact or both, with a comma (default: those that fit the size)")
	chart := flag.String("chart", "", "an SVG file to draw the last layout's first pages in")
	only := flag.String("phases", "", "run only these, with commas: "+strings.Join(phases, ", "))
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, *size, *layouts, *chart, strings.FieldsFunc(*only, func(r rune) bool { return r == ',' }))
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, size, layouts, chart string, only []string) (err error) {
	for _, phase := range only {
		if !slices.Contains(phases, phase) {
			return fmt.Errorf("unknown phase %q: use %s", phase, strings.Join(phases, ", "))
		}
	}
	drive, err := workload.Size(size)
	if err != nil && size != "shapes" {
		return fmt.Errorf("%w, or shapes", err)
	}
	if layouts == "" {
		layouts = "flat,compact"
		if size == "large" || size == "wide" {
			layouts = "compact"
		}
	}
	b := &bench{ctx: ctx, phases: only}
	defer b.close()
	defer b.recover(&err)
	b.start()
	switch size {
	case "shapes":
		b.shapes(strings.Split(layouts, ","))
	case "large": // how it scales is measured against medium
		if b.runs("changes") {
			b.mediumScaling()
		}
		fallthrough
	default:
		b.drive(size, drive, strings.Split(layouts, ","))
	}
	fmt.Printf("\n%s, %d cores, %s/%s\n\n", size, runtime.NumCPU(), runtime.GOOS, runtime.GOARCH)
	if err := b.report.print(os.Stdout); err != nil || chart == "" || b.chart.pairs == nil {
		return err
	}
	return b.chart.write(chart)
}
