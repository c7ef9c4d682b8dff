package solver_test

import (
	"fmt"
	"math/rand/v2"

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
