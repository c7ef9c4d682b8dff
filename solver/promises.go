package solver

import (
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

// A promiser lowers promises towards what is wished for each job.
//
// Its invariant is that the witness keeps every promise, so it may stop at any
// point. Promises only fall. One that is shown not to go lower therefore never
// will, and a single pass over the jobs leaves none that could be improved alone.
type promiser struct {
	witness *witness
	wishes  []plan.Time
	budget  *budget
	// perQuestion keeps one hard job from using up the budget of all.
	perQuestion int64
	search      search
	tasks       []plan.Task // the question put to the search
}

// setPromises returns the tasks with a promise in place of each due, and a sequence
// of the jobs with a due that keeps them. It is given the best sequence found.
func setPromises(problem Problem, in instance, best Result, b *budget) ([]plan.Task, []int) {
	ceiling := best.Lmax
	if problem.Target.given {
		ceiling = max(ceiling, in.units(problem.Target.lateness))
	}
	wished := ceiling
	if problem.Promising == PerJob {
		wished = min(ceiling, 0)
	}

	p := promiser{wishes: make([]plan.Time, in.dated), budget: b, search: search{budget: b}}
	var standing, fresh []int
	for j, task := range in.tasks[:in.dated] {
		if in.standing[j] == plan.Never {
			fresh, p.wishes[j] = append(fresh, j), task.Due+wished
		} else {
			standing, p.wishes[j] = append(standing, j), in.standing[j]
			ceiling = max(ceiling, in.standing[j]-task.Due)
		}
	}

	share := b.left / int64(in.dated+1)
	p.perQuestion = share / questionsPerStanding
	if len(problem.Previous) == 0 || !p.resume(in.tasks, in.fromRows(problem.Previous), ceiling) {
		p.witness = newWitness(in.tasks, best.Sequence, ceiling, b)
	}
	p.keep(standing)
	p.perQuestion = share / questionsPerFresh
	if !p.grantAll(fresh) {
		p.tighten(fresh)
	}

	promised := slices.Clone(in.tasks)
	for _, step := range p.witness.steps {
		promised[step.job].Due = step.Due
	}
	return promised, p.witness.sequence()
}

// resume makes the witness from an earlier sequence, and reports whether it could
// bring every job of it under the ceiling.
func (p *promiser) resume(tasks []plan.Task, sequence []int, ceiling plan.Time) bool {
	ceilings := make([]plan.Time, len(sequence))
	for j := range ceilings {
		ceilings[j] = tasks[j].Due + ceiling
	}
	p.witness = newWitness(tasks, sequence, ceiling, p.budget)
	p.witness.promiseEnds(sequence, ceilings)
	for _, j := range sequence {
		if step := p.witness.of(j); step.Due > ceilings[j] {
			if step.end > ceilings[j] && p.budget.spent() || !p.lower(j, ceilings[j]) {
				return false
			}
		}
	}
	return true
}

// keep grants the jobs as many of their standing promises as it can, and brings the
// rest close.
func (p *promiser) keep(jobs []int) {
	if p.grantAll(jobs) {
		return
	}
	// With all material on hand and no ceiling, shortest first grants the most.
	byLength := make([]keyed, len(jobs))
	for i, j := range jobs {
		byLength[i] = keyed{p.witness.of(j).Processing, j}
	}
	sortKeyed(byLength)
	jobs = jobsIn(byLength)
	for _, j := range jobs {
		if p.budget.spent() {
			break
		}
		p.lower(j, p.wishes[j])
	}
	p.tighten(jobs)
}

// tighten lowers promises from the witness's own ends, so that no job gains at the
// cost of another. Making a few jobs as late as allowed would get more on time, but
// would hold those few back on every ordinary day too.
func (p *promiser) tighten(jobs []int) {
	p.witness.promiseEnds(jobs, p.wishes)
	for _, j := range jobs {
		if p.budget.spent() {
			break
		}
		p.lowerFully(j)
	}
	p.witness.promiseEnds(jobs, p.wishes)
}

// grantAll grants every wish at once, if a sequence allows it.
func (p *promiser) grantAll(jobs []int) bool {
	w := p.witness
	if slices.ContainsFunc(jobs, func(j int) bool { return w.of(j).end > p.wishes[j] }) {
		p.tasks = w.appendTasks(p.tasks[:0], 0, len(w.steps))
		for _, j := range jobs {
			p.tasks[w.place[j]].Due = p.wishes[j]
		}
		// Most of the budget is kept for going job by job.
		if p.search.meetDues(p.tasks, p.budget.left/32) != yes {
			return false
		}
		w.reorder(0, p.search.best)
	}
	w.promiseEnds(jobs, p.wishes)
	return true
}

// lowerFully gives the job the earliest promise that the others' allow, down to
// its wish. Most are there already, so it tries one step before each halving.
func (p *promiser) lowerFully(job int) {
	tooEarly := p.wishes[job] - 1
	for halve := false; ; halve = !halve {
		promise := max(p.witness.of(job).end, p.wishes[job])
		p.witness.promise(job, promise)
		if promise-1 <= tooEarly || p.budget.spent() {
			return
		}
		if !halve {
			if !p.lower(job, promise-1) {
				return
			}
		} else if middle := tooEarly + (promise-tooEarly)/2; !p.lower(job, middle) {
			tooEarly = middle
		}
	}
}

// lower gives the job the promise, if it finds a witness for it.
func (p *promiser) lower(job int, promise plan.Time) bool {
	found := p.witness.advance(job, promise)
	if found == unknown {
		found = p.resequence(job, promise)
	}
	if found == yes {
		p.witness.promise(job, promise)
	}
	return found == yes
}

const (
	// firstMargin is how many jobs to either side a first resequencing takes in.
	firstMargin = 8
	// A question about one job gets a part of that job's share of the budget, and at
	// least a few passes. Those that need more are mostly packing puzzles, which far
	// more work does not settle either. A promise already made is worth more work.
	questionsPerFresh, questionsPerStanding = 16, 2
	leastPasses                             = 24
)

// ask puts p.tasks to the search.
func (p *promiser) ask() answer {
	return p.search.meetDues(p.tasks, max(p.perQuestion, leastPasses*int64(len(p.tasks))))
}

// resequence searches ever longer stretches of the witness for an order that ends
// the job by the promise. A stretch that fits between its neighbours proves yes.
// One that fails even with the machine to itself proves no.
func (p *promiser) resequence(job int, promise plan.Time) answer {
	w := p.witness
	at, goal := w.place[job], w.placeToEndBy(job, promise)
	for margin := firstMargin; ; margin *= 4 {
		from, to := max(goal-margin, 0), min(at+1+margin, len(w.steps))
		whole := 2*(to-from) > len(w.steps)
		if whole {
			from, to = 0, len(w.steps)
		}
		p.tasks = w.appendTasks(p.tasks[:0], from, to)
		p.tasks[at-from].Due = promise
		found := p.ask()
		if found == yes && !w.fits(from, p.search.best, p.tasks) {
			for i, task := range p.tasks {
				p.tasks[i].Release, p.tasks[i].Due = max(task.Release, w.freeAt(from)), min(task.Due, w.neededAt(to))
			}
			if found = p.ask(); found == no {
				continue
			}
		}
		if found == yes {
			w.reorder(from, p.search.best)
		}
		return found
	}
}
