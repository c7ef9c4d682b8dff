//go:build gecode && unix

package solver_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

var (
	gecodeInstances = flag.Int("gecode.instances", paperClasses, "how many instances to time, class after class")
	gecodeLimit     = flag.Duration("gecode.limit", 5*time.Second, "Gecode's time for one instance")
)

// BenchmarkGecode times whole commands on instances of 500 jobs. It needs minizinc
// with Gecode. An instance that Gecode leaves unsolved counts with the time it used.
func BenchmarkGecode(b *testing.B) {
	leeway := filepath.Join(b.TempDir(), "leeway")
	timed(b, "go", "build", "-o", leeway, "../cmd/leeway")

	rng, instances := seeded(*suiteSeed), make([][]solver.Job, *gecodeInstances)
	for i := range instances {
		instances[i] = paperJobs(rng, 500, i%paperClasses)
	}
	var gecode, alone, batched []float64
	unsolved := 0
	for b.Loop() {
		for i, jobs := range instances {
			milliseconds, solved := timeGecode(b, jobs)
			gecode, alone = append(gecode, milliseconds), append(alone, timeLeeway(b, leeway, instances[i:i+1]))
			if !solved {
				unsolved++
			}
		}
		batched = append(batched, timeLeeway(b, leeway, instances)/float64(len(instances)))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(unsolved), "gecode-unsolved")
	b.ReportMetric(median(gecode), "gecode-ms-median")
	b.ReportMetric(mean(gecode), "gecode-ms-mean")
	b.ReportMetric(median(alone), "alone-ms-median")
	b.ReportMetric(mean(batched), "batched-ms-mean")
	b.ReportMetric(median(gecode)/median(alone), "times-faster-alone")
	b.ReportMetric(mean(gecode)/mean(batched), "times-faster-batched")
}

// timed runs a command, and returns its output and the processor time that it and
// its children took.
func timed(b *testing.B, name string, args ...string) (output []byte, milliseconds float64) {
	b.Helper()
	var complaints bytes.Buffer
	command := exec.CommandContext(b.Context(), name, args...)
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		b.Fatalf("%s: %v\n%s", name, err, &complaints)
	}
	return output, 1000 * (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
}

func scratchFile(b *testing.B, name string, content []byte) string {
	b.Helper()
	path := filepath.Join(b.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}

// timeLeeway plans the instances as the machines of one orders file.
func timeLeeway(b *testing.B, leeway string, instances [][]solver.Job) (milliseconds float64) {
	b.Helper()
	orders := []byte("machine,id,release,processing,due\n")
	for i, jobs := range instances {
		for _, job := range jobs {
			orders = fmt.Appendf(orders, "m%d,%s,%d,%d,%d\n", i, job.ID, job.Release/minute, job.Processing/minute, job.Due/minute)
		}
	}
	output, milliseconds := timed(b, leeway, "plan", "--json", "--promise", "uniform", scratchFile(b, "orders.csv", orders))
	if optimal := bytes.Count(output, []byte(`"optimal"`)); optimal < len(instances) {
		b.Fatalf("%d of %d plans are optimal", optimal, len(instances))
	}
	return milliseconds
}

func timeGecode(b *testing.B, jobs []solver.Job) (milliseconds float64, solved bool) {
	b.Helper()
	tasks := tasksOf(jobs)
	slices.SortStableFunc(tasks, func(x, y plan.Task) int { return cmp.Compare(x.Due, y.Due) })
	model := struct {
		N          int         `json:"n"`
		Lateness   plan.Time   `json:"lateness"`
		Release    []plan.Time `json:"release"`
		Processing []plan.Time `json:"processing"`
		Due        []plan.Time `json:"due"`
	}{N: len(tasks), Lateness: solver.Optimum(b.Context(), tasks, 0).Lmax / minute}
	for _, task := range tasks {
		model.Release = append(model.Release, task.Release/minute)
		model.Processing = append(model.Processing, task.Processing/minute)
		model.Due = append(model.Due, task.Due/minute)
	}
	data, err := json.Marshal(model)
	if err != nil {
		b.Fatal(err)
	}
	output, milliseconds := timed(b, "minizinc", "--solver", "gecode", "--solver-time-limit", fmt.Sprint(gecodeLimit.Milliseconds()),
		filepath.Join("testdata", "lateness.mzn"), scratchFile(b, "jobs.json", data))
	solved = bytes.Contains(output, []byte("start = "))
	if !solved && !bytes.Contains(output, []byte("UNKNOWN")) {
		b.Fatalf("expected a sequence within %d minutes, or a timeout:\n%s", model.Lateness, output)
	}
	return milliseconds, solved
}
