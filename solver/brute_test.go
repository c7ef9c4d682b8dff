package solver_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

const minute plan.Time = 60_000

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 2007)) }

func between(rng *rand.Rand, low, high plan.Time) plan.Time {
	return low + plan.Time(rng.Int64N(int64(high-low+1)))
}

// tiedJobs draws from so few values that ties, zero durations, negative dates and
// dues before releases are all common.
func tiedJobs(rng *rand.Rand, n int) []solver.Job {
	unit := []plan.Time{1, 7, minute}[rng.IntN(3)]
	longest := between(rng, 1, 12)
	horizon := longest * plan.Time(n) / 2
	lastRelease, lastDue, origin := between(rng, 0, horizon), between(rng, 0, 2*horizon), between(rng, -20, 5)
	dueFollowsRelease := rng.IntN(2) == 0
	jobs := make([]solver.Job, n)
	for j := range jobs {
		release, processing, due := between(rng, 0, lastRelease), between(rng, 0, longest), between(rng, 0, lastDue)
		if dueFollowsRelease {
			due = release + processing + due/3
		}
		jobs[j] = solver.Job{ID: fmt.Sprint("job-", j), Task: plan.Task{
			Release: (origin + release) * unit, Processing: processing * unit, Due: (origin + due) * unit,
		}}
		if rng.IntN(12) == 0 {
			jobs[j].Due = plan.Never
		}
	}
	return jobs
}

func tasksOf(jobs []solver.Job) []plan.Task {
	tasks := make([]plan.Task, len(jobs))
	for j, job := range jobs {
		tasks[j] = job.Task
	}
	return tasks
}

// canKeep tries every order, by the earliest end of each subset of the jobs.
func canKeep(jobs []solver.Job, promises []plan.Time) bool {
	const impossible = plan.Never + 1
	end := slices.Repeat([]plan.Time{impossible}, 1<<len(jobs))
	end[0] = -plan.Never
	for done := range end {
		if end[done] == impossible {
			continue
		}
		for j, job := range jobs {
			if next := max(end[done], job.Release) + job.Processing; done>>j&1 == 0 && next <= promises[j] {
				end[done|1<<j] = min(end[done|1<<j], next)
			}
		}
	}
	return end[len(end)-1] != impossible
}

func duesPlus(jobs []solver.Job, lateness plan.Time) []plan.Time {
	promises := make([]plan.Time, len(jobs))
	for j, job := range jobs {
		if promises[j] = job.Due; job.Due != plan.Never {
			promises[j] += lateness
		}
	}
	return promises
}

// completions runs a sequence, which must hold each job once.
func completions(t *testing.T, jobs []solver.Job, sequence []int) []plan.Time {
	t.Helper()
	ends, now := slices.Repeat([]plan.Time{plan.Never}, len(jobs)), -plan.Never
	for _, j := range sequence {
		now = max(now, jobs[j].Release) + jobs[j].Processing
		ends[j] = now
	}
	if len(sequence) != len(jobs) || slices.Contains(ends, plan.Never) {
		t.Fatalf("%v is no sequence of %d jobs", sequence, len(jobs))
	}
	return ends
}

func latenessOf(jobs []solver.Job, ends []plan.Time) plan.Time {
	lateness := -plan.Never
	for j, job := range jobs {
		if job.Due != plan.Never {
			lateness = max(lateness, ends[j]-job.Due)
		}
	}
	return lateness
}

// solveSoundly solves, and checks what holds of every plan, however it came about.
func solveSoundly(t *testing.T, p solver.Problem) solver.Plan {
	t.Helper()
	got, err := solver.Solve(t.Context(), p)
	if err != nil {
		t.Fatalf("%v\n%+v", err, p)
	}
	checkSound(t, p, got)
	return got
}

func checkSound(t *testing.T, p solver.Problem, got solver.Plan) {
	t.Helper()
	keeps := func(sequence []int) {
		for j, end := range completions(t, p.Jobs, sequence) {
			if end > got.Promises[j] {
				t.Fatalf("%v ends job %d at %d\n%+v\n%+v", sequence, j, end, p, got)
			}
		}
	}
	keeps(got.Witness)
	if len(p.Jobs) <= 7 {
		for sequence := range plan.NewStructure(got.Keys).Sequences() {
			keeps(sequence)
		}
	}
	for j, job := range p.Jobs {
		if key := got.Keys[j]; key.Release < job.Release || key.Due > job.Due {
			t.Fatalf("job %+v has the keys %+v", job, key)
		}
		if (job.Due == plan.Never) != (got.Promises[j] == plan.Never) {
			t.Fatalf("job %+v is promised %d", job, got.Promises[j])
		}
	}
	if want := latenessOf(p.Jobs, got.Promises); got.PromisedLateness != want {
		t.Fatalf("promised lateness %d, want %d\n%+v", got.PromisedLateness, want, p)
	}
	if got.LowerBound > got.Lmax || got.Status == solver.Optimal && got.LowerBound != got.Lmax {
		t.Fatalf("%s with Lmax %d and the bound %d\n%+v", got.Status, got.Lmax, got.LowerBound, p)
	}
}
