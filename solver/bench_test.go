//go:build unix

package solver_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

var (
	suiteSeed = flag.Uint64("suite.seed", 1, "the seed of the benchmarks' instances")
	ruleNames = []string{solver.PerJob: "per-job", solver.Uniform: "uniform"}
)

// processorTime is what the process has used so far, garbage collection included.
// Unlike the clock, it leaves out the machine's other work.
func processorTime(b *testing.B) time.Duration {
	b.Helper()
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// A tally has one entry for each plan of a benchmark.
type tally struct {
	milliseconds, log10s []float64
	optimal              int
}

func (t *tally) solve(b *testing.B, p solver.Problem) {
	b.Helper()
	start := processorTime(b)
	got, err := solver.Solve(b.Context(), p)
	if err != nil {
		b.Fatal(err)
	}
	t.milliseconds = append(t.milliseconds, 1000*(processorTime(b)-start).Seconds())
	t.log10s = append(t.log10s, plan.NewStructure(got.Keys).Log10Sequences())
	if got.Status == solver.Optimal {
		t.optimal++
	}
}

func (t *tally) report(b *testing.B) {
	b.Helper()
	b.ReportMetric(0, "ns/op") // it would count making the instances too
	b.ReportMetric(float64(len(t.log10s)), "plans")
	b.ReportMetric(float64(t.optimal), "optimal")
	b.ReportMetric(slices.Min(t.log10s), "log10-min")
	b.ReportMetric(median(t.log10s), "log10-median")
	b.ReportMetric(slices.Max(t.log10s), "log10-max")
	b.ReportMetric(log10OfMean(t.log10s), "log10-of-mean")
	b.ReportMetric(slices.Min(t.milliseconds), "ms-min")
	b.ReportMetric(median(t.milliseconds), "ms-median")
	b.ReportMetric(mean(t.milliseconds), "ms-mean")
	b.ReportMetric(slices.Max(t.milliseconds), "ms-worst")
	// This never falls, so it speaks for one benchmark only if that runs alone.
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/(1<<20), "MiB-process-peak")
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func mean(values []float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

// log10OfMean is the paper's average, of counts too large for a float.
func log10OfMean(log10s []float64) float64 {
	largest, shares := slices.Max(log10s), make([]float64, len(log10s))
	for i, log10 := range log10s {
		shares[i] = math.Pow(10, log10-largest)
	}
	return largest + math.Log10(mean(shares))
}

// benchmarkSuite plans so many instances of the paper's suite, class after class.
func benchmarkSuite(b *testing.B, n, instances int, problem func([]solver.Job) solver.Problem) {
	b.Helper()
	var t tally
	for b.Loop() {
		rng := seeded(*suiteSeed)
		for i := range instances {
			t.solve(b, problem(paperJobs(rng, n, i%paperClasses)))
		}
	}
	t.report(b)
}

// BenchmarkSuite has the paper's ten instances per class at the paper's sizes, and
// one per class above them.
func BenchmarkSuite(b *testing.B) {
	for rule, name := range ruleNames {
		for _, n := range []int{10, 50, 100, 500, 10_000, plan.MaxJobs} {
			instances := paperClasses
			if n <= 500 {
				instances *= 10
			}
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				benchmarkSuite(b, n, instances, func(jobs []solver.Job) solver.Problem {
					return solver.Problem{Jobs: jobs, Promising: solver.Promising(rule)}
				})
			})
		}
	}
}

func BenchmarkResolveForRushOrder(b *testing.B) {
	benchmarkSuite(b, 500, paperClasses, func(jobs []solver.Job) solver.Problem {
		first, err := solver.Solve(b.Context(), solver.Problem{Jobs: jobs})
		if err != nil {
			b.Fatal(err)
		}
		rush := solver.Job{ID: "rush", Task: plan.Task{Processing: 50 * minute, Due: 200 * minute}}
		return solver.Problem{Jobs: append(withStanding(jobs, first.Promises), rush), Previous: first.Witness}
	})
}

// BenchmarkHiddenPartition is how long the default budget lasts.
func BenchmarkHiddenPartition(b *testing.B) {
	for _, n := range []int{60, 500, 10_000, plan.MaxJobs} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var t tally
			for b.Loop() {
				t.solve(b, solver.Problem{Jobs: hiddenPartition(n - 1)})
			}
			t.report(b)
		})
	}
}

// BenchmarkCancel is the work from a cancellation to the plan. The delays double,
// and so meet every phase.
func BenchmarkCancel(b *testing.B) {
	problems := []solver.Problem{
		{Jobs: hiddenPartition(plan.MaxJobs - 1)},
		{Jobs: paperJobs(seeded(*suiteSeed), plan.MaxJobs, 15)},
		{Jobs: paperJobs(seeded(*suiteSeed), plan.MaxJobs, 0), Promising: solver.Uniform},
	}
	var worst time.Duration
	for b.Loop() {
		for _, p := range problems {
			for delay := 10 * time.Millisecond; delay < 3*time.Second; delay *= 2 {
				worst = max(worst, workAfterCancel(b, p, delay))
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1000*worst.Seconds(), "ms-worst")
}

func workAfterCancel(b *testing.B, p solver.Problem, delay time.Duration) time.Duration {
	b.Helper()
	ctx, cancel := context.WithCancel(b.Context())
	defer cancel()
	done := make(chan error, 1)
	go func() {
		_, err := solver.Solve(ctx, p)
		done <- err
	}()
	time.Sleep(delay)
	start := processorTime(b)
	cancel()
	if err := <-done; err != nil {
		b.Fatal(err)
	}
	return processorTime(b) - start
}
