package solver

import (
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

const (
	// A small instance has time for more passes of widen; see passes.
	fewestPasses, mostPasses = 3, 48
	// promotions is how often a pass adds tops and grows again.
	promotions = 2
	// longestReach is how far a job is moved, in places or in pyramids. It keeps the
	// work linear, and costs little: flexibility is the logarithm of the reach.
	longestReach = 2048
)

// blockSizes are tried in turn. Large blocks suit long stretches with much slack.
var blockSizes = [...]int{10, 10, 8, 6, 4, 3, 5, 2}

// widen returns a wide layout whose every sequence keeps the promises that the
// sequence keeps. Each task's Due is its promise.
//
// A pass cuts a sequence into pyramids and grows them. The middle of each job's
// pyramids is then a better place for it than the one it started from, so those
// middles give the next pass its sequence. The widest pass wins.
func widen(tasks []plan.Task, sequence []int, b *budget) layout {
	if len(tasks) == 0 {
		return layout{}
	}
	var (
		best, latest layout
		bestWidth    = -1.0
		g            = newGrower(tasks, b)
		stiffness    = slices.Clone(g.stiffness)
	)
	sequence = centred(tasks, sequence, b)
	for pass := range passes(len(tasks)) {
		if pass > 0 {
			if b.spent() {
				break
			}
			sequence = latest.middles(pass)
		}
		if pass >= fewestPasses {
			g.varyStiffness(stiffness, pass)
		}
		// A cut uses up slack from the end it starts at, so the passes change ends.
		g.cut(sequence, blockSizes[pass%len(blockSizes)], (pass+pass/len(blockSizes))%2 == 1)
		g.grow()
		for i := 0; i < promotions && !b.spent() && g.promote(); i++ {
			g.grow()
		}
		latest = g.layout()
		if width := g.width(); width > bestWidth {
			best, bestWidth = latest, width
		}
	}
	return best
}

// passes is the most at some 60 jobs. Fewer jobs have few layouts to try, and with
// more the luck of a pass averages out.
func passes(jobs int) int {
	return max(min(jobs+jobs/2, 250_000/jobs/jobs, mostPasses), fewestPasses)
}

// scatter is a hash from 0 to 255, which keeps passes from repeating each other.
func scatter(job, pass int) int { return int(uint32(job+1) * uint32(pass) * 2654435761 >> 24) }

// varyStiffness lets a pass choose other tops among jobs that are nearly as stiff.
func (g *grower) varyStiffness(usual []float64, pass int) {
	for j, stiffness := range usual {
		factor := 1 + float64(scatter(j*j, pass*pass))/160
		g.stiffness[j] = stiffness * factor * factor
	}
}

// centred moves jobs towards the middle of the time between release and promise,
// as far as the promises allow, so that they have room to grow on both sides.
func centred(tasks []plan.Task, sequence []int, b *budget) []int {
	w := newWitness(tasks, sequence, 0, b)
	finish := w.freeAt(len(sequence))
	middle := func(s *step) plan.Time { return s.Release + min(s.Due, finish) }
	for at := 1; at < len(w.steps) && !b.spent(); at++ {
		moving, needed, to := w.steps[at], w.neededAt(at+1), at
		for to > max(at-longestReach, 0) && middle(&w.steps[to-1]) > middle(&moving) {
			passed := &w.steps[to-1]
			needed = min(needed, passed.Due) - passed.Processing
			if start := passed.end - passed.Processing; start < moving.Release || start+moving.Processing > needed {
				break
			}
			to--
		}
		w.move(at, to)
	}
	return w.sequence()
}

// middles returns a sequence with each job near the middle of its pyramids. Every
// order that respects the pyramids keeps the promises; see grower.
func (l layout) middles(pass int) []int {
	const pyramidLength = 1024
	places := make([]keyed, len(l.spans))
	for j, s := range l.spans {
		share := pyramidLength*3/8 + scatter(j, pass)
		places[j] = keyed{plan.Time(s.first*pyramidLength + share*s.width()), j}
	}
	sortKeyed(places)
	return jobsIn(places)
}

// cut starts a layout from a sequence. Each pyramid is a block of consecutive jobs,
// as many as keep every promise in any order, up to the size given.
func (g *grower) cut(sequence []int, size int, backwards bool) {
	tasks := g.tasks
	if backwards {
		tasks, sequence = g.mirroredTasks, slices.Clone(sequence)
		slices.Reverse(sequence)
	}
	w := &g.witness
	w.reset(tasks, sequence, 0)
	g.tops = g.tops[:0]
	for from, now := 0, -plan.Never; from < len(sequence); {
		to, top, end := g.block(from, size, now)
		for _, j := range sequence[from:to] {
			g.spans[j] = span{len(g.tops), len(g.tops)}
		}
		g.tops = append(g.tops, top)
		from, now = to, end
	}
	if backwards {
		slices.Reverse(g.tops)
		for j, s := range g.spans {
			g.spans[j] = s.mirrored(len(g.tops))
		}
	}
	g.enlist()
}

// block returns the longest run of the witness from the place on that is safe as a
// pyramid once the machine is free, its top, and when it ends at worst. One job
// alone always is.
func (g *grower) block(from, size int, free plan.Time) (to, top int, end plan.Time) {
	w := &g.witness
	stiffest := &w.steps[from]
	to, top, end = from+1, stiffest.job, max(free, stiffest.Release)+stiffest.Processing
	start, work, promise := free, stiffest.Processing, plan.Never // the dates are the members'
	for i := from + 1; i < min(from+size, len(w.steps)); i++ {
		joining := &w.steps[i]
		work += joining.Processing
		if g.stiffness[joining.job] > g.stiffness[stiffest.job] {
			joining, stiffest = stiffest, joining
		}
		start, promise = max(start, joining.Release), min(promise, joining.Due)
		worst := max(start, stiffest.Release) + work
		if start+work <= stiffest.Due && worst <= min(promise, w.neededAt(i+1)) {
			to, top, end = i+1, stiffest.job, worst
		}
	}
	return to, top, end
}
