package solver

import (
	"math"
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

// A grower lets jobs into more and more pyramids.
//
// Its invariant is that idle(a) ≤ room(b) for all pyramids a ≤ b. That is enough
// for every promise: when a job of b ends, the machine last stood idle until some
// release in some a, and has since run only jobs with a pyramid from a to b. One
// pair is exempt: a top's release against its own promise, as no member runs both
// after the one and before the other. So jobs can share a top that has no slack.
//
// Only growth to the right is written out. Growth to the left is the same with
// time reversed.
type grower struct {
	tasks, mirroredTasks []plan.Task // Due is the promise
	stiffness            []float64   // the stiffest job of a block becomes its top
	pace                 []float64   // how fast each job grows
	shortestFirst        []int
	budget               *budget

	tops     []int
	members  []member // the other jobs, shortest first
	pyramids []pyramid

	leastRoom []plan.Time // for each pyramid, over its members and all later pyramids

	// These only keep their memory from one use to the next.
	witness       witness
	spans         []span
	counts, order []int
}

type member struct {
	job int
	plan.Task
	span
	pace                  float64
	stuckRight, stuckLeft bool
}

type pyramid struct {
	// Members released or promised outside these dates are those that an earlier or a
	// later pyramid answers for.
	release, promise       plan.Time
	topRelease, topPromise plan.Time
	before                 plan.Time // the work of the jobs whose last pyramid is an earlier one
	through                plan.Time // the work of the jobs whose first pyramid is no later one
}

// idle is the most time, counted from zero, that can pass without work before the
// pyramid's jobs are all released.
func (p *pyramid) idle() plan.Time { return max(p.release, p.topRelease) - p.before }

// room is the most time that may pass without work before the pyramid is done.
func (p *pyramid) room() plan.Time { return min(p.promise, p.topPromise) - p.through }

func newGrower(tasks []plan.Task, b *budget) *grower {
	n := len(tasks)
	g := &grower{
		tasks: tasks, mirroredTasks: make([]plan.Task, n), stiffness: make([]float64, n), pace: make([]float64, n),
		shortestFirst: make([]int, n), budget: b, witness: witness{budget: b}, spans: make([]span, n),
	}
	byLength := make([]keyed, n)
	all, lastRelease := group{Release: plan.Never}, -plan.Never
	for j, task := range tasks {
		byLength[j], g.mirroredTasks[j] = keyed{task.Processing, j}, mirrored(task)
		all, lastRelease = all.with(task), max(lastRelease, task.Release)
	}
	sortKeyed(byLength)
	finish, mean := max(all.end(), lastRelease), float64(all.Processing+1)/float64(n)
	for i, k := range byLength {
		j, task := k.job, tasks[k.job]
		g.shortestFirst[i] = j
		// A long job takes much slack for each pyramid that it joins, and one with a
		// narrow window can join few.
		window := float64(max(min(task.Due, finish)-task.Release, task.Processing) + 1)
		g.stiffness[j] = float64(task.Processing+1) / (window * window * window)
		g.pace[j] = mean / (float64(task.Processing) + mean/2)
	}
	return g
}

// enlist makes a member of every job in g.spans that is not a top.
func (g *grower) enlist() {
	g.members = g.members[:0]
	for _, j := range g.shortestFirst {
		if s := g.spans[j]; g.tops[s.first] != j {
			g.members = append(g.members, member{job: j, Task: g.tasks[j], span: s, pace: g.pace[j]})
		}
	}
}

func (g *grower) layout() layout {
	l := layout{slices.Clone(g.tops), make([]span, len(g.tasks))}
	for k, top := range g.tops {
		l.spans[top] = span{k, k}
	}
	for i := range g.members {
		l.spans[g.members[i].job] = g.members[i].span
	}
	return l
}

// width is the logarithm of the paper's count of sequences.
func (g *grower) width() float64 {
	sum := 0.0
	for i := range g.members {
		sum += math.Log(g.members[i].choices())
	}
	return sum
}

// grow widens the members until none can be. One more pyramid is worth most to a
// narrow job and costs least for a short one, so each may only grow to its pace
// times a level that rises slowly.
func (g *grower) grow() {
	const levelStep = 1.6
	g.tally()
	for level, growing := 1.5, true; growing && !g.budget.spent(); level *= levelStep * levelStep {
		growing = g.growRight(level)
		g.mirror()
		growing = g.growRight(level*levelStep) || growing
		g.mirror()
	}
}

// tally sums up the pyramids afresh.
func (g *grower) tally() {
	g.pyramids = resized(g.pyramids, len(g.tops))
	for k, top := range g.tops {
		task := g.tasks[top]
		g.pyramids[k] = pyramid{-plan.Never, plan.Never, task.Release, task.Due, task.Processing, task.Processing}
	}
	for i := range g.members {
		m := &g.members[i]
		first, last := &g.pyramids[m.first], &g.pyramids[m.last]
		first.release, first.through = max(first.release, m.Release), first.through+m.Processing
		last.promise, last.before = min(last.promise, m.Due), last.before+m.Processing
		m.stuckRight, m.stuckLeft = false, false
	}
	var before, through plan.Time
	for k := range g.pyramids {
		p := &g.pyramids[k]
		through += p.through
		p.through, p.before, before = through, before, before+p.before
	}
}

// mirror reverses time for the pyramids and the members.
func (g *grower) mirror() {
	work := g.pyramids[len(g.pyramids)-1].through
	slices.Reverse(g.pyramids)
	for k, p := range g.pyramids {
		g.pyramids[k] = pyramid{-p.promise, -p.release, -p.topPromise, -p.topRelease, work - p.through, work - p.before}
	}
	for i := range g.members {
		m := &g.members[i]
		m.Task, m.span = mirrored(m.Task), m.mirrored(len(g.pyramids))
		m.stuckRight, m.stuckLeft = m.stuckLeft, m.stuckRight
	}
}

// growRight extends the members up to the level, and reports whether any could go
// further. It takes them from left to right, so that the largest idle behind and
// the least room ahead are both at hand, and each pyramid joined costs O(1).
func (g *grower) growRight(level float64) (growing bool) {
	g.leastRoom = resized(g.leastRoom, len(g.pyramids))
	room := plan.Never
	for k := len(g.pyramids) - 1; k >= 0; k-- {
		p := &g.pyramids[k]
		g.leastRoom[k], room = min(room, p.promise-p.through), min(room, p.room())
	}
	idle, seen := g.pyramids[0].idle(), 0
	for _, i := range g.unstuckByLastPyramid() {
		m := &g.members[i]
		for ; seen <= m.last; seen++ {
			idle = max(idle, g.pyramids[seen].idle())
		}
		width := int(min(level*m.pace, longestReach))
		goal := m.first + width - 1
		g.extend(m, min(goal, len(g.pyramids)-1), idle)
		m.stuckRight = m.last < goal || width == longestReach
		growing = growing || !m.stuckRight
	}
	return growing
}

// extend moves the member's last pyramid towards the goal. The idle is the largest
// up to its present one.
func (g *grower) extend(m *member, goal int, idle plan.Time) {
	from, last := m.last, m.last
	for ; last < goal; last++ {
		next := &g.pyramids[last+1]
		beforeTop := max(idle, next.release-next.before+m.Processing)
		idle = max(idle, next.idle()+m.Processing)
		if beforeTop > next.topPromise-next.through || idle > g.leastRoom[last+1] || idle > m.Due-next.through {
			break
		}
		next.before -= m.Processing
	}
	// The promise left behind in the old last pyramid is implied by the new one.
	p := &g.pyramids[last]
	m.last, p.promise = last, min(p.promise, m.Due)
	for k, room := last, p.promise-p.through; k > from && g.leastRoom[k] > room; k-- {
		g.leastRoom[k] = room
	}
}

// unstuckByLastPyramid is a counting sort, and so leaves the shortest first in a tie.
func (g *grower) unstuckByLastPyramid() []int {
	g.counts = resized(g.counts, len(g.pyramids)+1)
	clear(g.counts)
	for i := range g.members {
		if m := &g.members[i]; !m.stuckRight {
			g.counts[m.last+1]++
		}
	}
	for k := range g.pyramids {
		g.counts[k+1] += g.counts[k]
	}
	g.order = resized(g.order, g.counts[len(g.pyramids)])
	for i := range g.members {
		if m := &g.members[i]; !m.stuckRight {
			g.order[g.counts[m.last]] = i
			g.counts[m.last]++
		}
	}
	return g.order
}
