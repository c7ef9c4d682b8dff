package solver_test

import (
	"encoding/csv"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// readRows returns the rows, less the header, of a data file kept outside the project.
func readRows(t *testing.T, name string) [][]string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "..", "shared", "data", name))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("%s is not at hand", name)
	}
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

func minutes(t *testing.T, text string) plan.Time {
	t.Helper()
	number, err := strconv.Atoi(text)
	if err != nil {
		t.Fatal(err)
	}
	return plan.Time(number) * minute
}

// parseJob reads an id, a release, a processing time and a due.
func parseJob(t *testing.T, row []string) solver.Job {
	t.Helper()
	return solver.Job{ID: row[0], Task: plan.Task{
		Release: minutes(t, row[1]), Processing: minutes(t, row[2]), Due: minutes(t, row[3]),
	}}
}

func solveFile(t *testing.T, name string) ([]solver.Job, solver.Plan) {
	t.Helper()
	var jobs []solver.Job
	for _, row := range readRows(t, name) {
		jobs = append(jobs, parseJob(t, row))
	}
	return jobs, solveSoundly(t, solver.Problem{Jobs: jobs})
}

func TestWroclawOptima(t *testing.T) {
	machines := map[string][]solver.Job{}
	for _, row := range readRows(t, "wroclaw.csv") {
		machines[row[0]] = append(machines[row[0]], parseJob(t, row[1:]))
	}
	for _, row := range readRows(t, "wroclaw.expected.csv") {
		got, want := solveSoundly(t, solver.Problem{Jobs: machines[row[0]]}), minutes(t, row[1])
		if got.Status != solver.Optimal || got.Lmax != want || got.PromisedLateness != want {
			t.Errorf("%s: %s %d, promising %d; want %d", row[0], got.Status, got.Lmax, got.PromisedLateness, want)
		}
	}
}

func TestAllOnHandIsWide(t *testing.T) {
	_, got := solveFile(t, "all-on-hand.csv")
	if width := plan.NewStructure(got.Keys).Log10Sequences(); got.Lmax != -52*minute || width < 18 {
		t.Errorf("Lmax %d with 10^%.1f sequences, want -52 minutes with 10^18 or more", got.Lmax, width)
	}
}

func TestOneOverdueJobExcusesNoOther(t *testing.T) {
	jobs, got := solveFile(t, "one-overdue.csv")
	late := 0
	for j, job := range jobs {
		if got.Promises[j] > job.Due {
			late++
		}
	}
	if got.Lmax != 640*minute || late != 1 {
		t.Errorf("Lmax %d with %d jobs promised late, want 640 minutes with one", got.Lmax, late)
	}
}
