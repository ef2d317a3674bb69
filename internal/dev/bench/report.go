package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"text/tabwriter"
	"time"
)

// report is the table that a run prints.
type report struct{ rows []string }

// goal judges a ratio. The zero value only shows it.
type goal struct{ atLeast, atMost float64 }

// add records a figure beside its baseline. The caller says which way round the ratio goes.
func (r *report) add(what, figure, baseline string, ratio float64, g goal) {
	verdict := map[bool]string{true: "met", false: "MISSED"}
	target := ""
	switch {
	case g.atLeast > 0:
		target = fmt.Sprintf("at least %g: %s", g.atLeast, verdict[ratio >= g.atLeast])
	case g.atMost > 0:
		target = fmt.Sprintf("at most %g: %s", g.atMost, verdict[ratio <= g.atMost])
	}
	r.rows = append(r.rows, fmt.Sprintf("%s\t%s\t%s\t%.3g\t%s", what, figure, baseline, ratio, target))
	fmt.Fprintf(os.Stderr, "%s: %s (%s)\n", what, figure, baseline)
}

// faster records how many times sooner than its baseline something is done.
func (r *report) faster(what string, took time.Duration, name string, baseline time.Duration, times float64) {
	r.add(what, show(took), show(baseline)+" "+name, ratio(baseline, took), goal{atLeast: times})
}

// within records how many times its baseline something takes.
func (r *report) within(what string, took time.Duration, name string, baseline time.Duration, times float64) {
	r.add(what, show(took), show(baseline)+" "+name, ratio(took, baseline), goal{atMost: times})
}

func (r *report) print(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, row := range append([]string{"WHAT\tFGAINDEX\tBASELINE\tRATIO\tTARGET"}, r.rows...) {
		_, _ = fmt.Fprintln(table, row) // Flush reports the error
	}
	return table.Flush()
}

func ratio[T time.Duration | int64 | int](a, b T) float64 { return float64(a) / float64(b) }

func show(d time.Duration) string {
	switch ms := ratio(d, time.Millisecond); {
	case ms >= 1000:
		return fmt.Sprintf("%.1f s", d.Seconds())
	case ms >= 10:
		return fmt.Sprintf("%.0f ms", ms)
	default:
		return fmt.Sprintf("%.2f ms", ms)
	}
}

// timings are the durations of repeated calls.
type timings []time.Duration

func (t timings) quantile(q float64) time.Duration {
	return slices.Sorted(slices.Values(t))[int(q*float64(len(t)-1)+0.5)]
}

func (t timings) median() time.Duration { return t.quantile(0.5) }

func timed(fn func()) time.Duration {
	start := time.Now()
	fn()
	return time.Since(start)
}

// sample times some calls in turns, so that a noisy moment costs them all alike, after a few that warm caches and plans.
// It makes up to `most` rounds. Slow calls get fewer, but at least `least`.
func sample(most, least int, calls ...func()) []timings {
	const warmRounds, warmTime, timeLimit = 20, 300 * time.Millisecond, 2 * time.Second
	for i, start := 0, time.Now(); i < warmRounds && time.Since(start) < warmTime; i++ {
		for _, call := range calls {
			call()
		}
	}
	all := make([]timings, len(calls))
	for start := time.Now(); len(all[0]) < most && (len(all[0]) < least || time.Since(start) < timeLimit); {
		for i, call := range calls {
			all[i] = append(all[i], timed(call))
		}
	}
	return all
}
