package solver_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

const paperClasses = 32

// paperJobs draws an instance from one class of the paper's random suite. The
// classes differ in how far releases and dues spread over the total work.
func paperJobs(rng *rand.Rand, n, class int) []solver.Job {
	releaseQuarters, dueQuarters, dueTenths := plan.Time(1+class%4), plan.Time(1+class/4%4), plan.Time(10+class/16%2)
	jobs, work := make([]solver.Job, n), plan.Time(0)
	for j := range jobs {
		jobs[j].Processing = between(rng, 1, 100)
		work += jobs[j].Processing
	}
	lastDue := work * dueTenths / 10
	for j, job := range jobs {
		release := between(rng, 0, work*releaseQuarters/4)
		due := max(between(rng, lastDue*(4-dueQuarters)/4, lastDue), release+job.Processing)
		jobs[j] = solver.Job{ID: fmt.Sprint(j), Task: plan.Task{
			Release: release * minute, Processing: job.Processing * minute, Due: due * minute,
		}}
	}
	return jobs
}

// benchmarkSuite solves one instance of each class in turn.
func benchmarkSuite(b *testing.B, n int, problem func([]solver.Job) solver.Problem) {
	b.Helper()
	rng, problems := seeded(1), make([]solver.Problem, paperClasses)
	for class := range problems {
		problems[class] = problem(paperJobs(rng, n, class))
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		if _, err := solver.Solve(b.Context(), problems[i%paperClasses]); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for rule, name := range []string{solver.PerJob: "per-job", solver.Uniform: "uniform"} {
		for _, n := range []int{50, 500, 10_000} {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				benchmarkSuite(b, n, func(jobs []solver.Job) solver.Problem {
					return solver.Problem{Jobs: jobs, Promising: solver.Promising(rule)}
				})
			})
		}
	}
}

func BenchmarkResolveForRushOrder(b *testing.B) {
	benchmarkSuite(b, 500, func(jobs []solver.Job) solver.Problem {
		first, err := solver.Solve(b.Context(), solver.Problem{Jobs: jobs})
		if err != nil {
			b.Fatal(err)
		}
		rush := solver.Job{ID: "rush", Task: plan.Task{Processing: 50 * minute, Due: 200 * minute}}
		return solver.Problem{Jobs: append(withStanding(jobs, first.Promises), rush), Previous: first.Witness}
	})
}
