package solver

import (
	"math"
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

// promote makes tops of the members that are worth more as such, and reports
// whether there were any. A new top goes beside an old one, and every other member
// of that pyramid gains a choice. This only narrows where one job may run, so the
// promises stay safe.
func (g *grower) promote() bool {
	beside, chosen := g.chooseTops()
	if chosen == 0 {
		return false
	}
	tops := make([]int, 0, len(g.tops)+chosen)
	renumbered := make([]int, len(g.tops)+1) // where each old pyramid now begins
	for k, top := range g.tops {
		switch m := beside[k]; {
		case m == nil:
			tops = append(tops, top)
		case m.first+m.last < 2*k:
			tops = append(tops, m.job, top)
		default:
			tops = append(tops, top, m.job)
		}
		renumbered[k+1] = len(tops)
	}
	for i := range g.members {
		m := &g.members[i]
		g.spans[m.job] = span{renumbered[m.first], renumbered[m.last+1] - 1}
	}
	for k, top := range tops {
		g.spans[top] = span{k, k}
	}
	g.tops = tops
	g.enlist()
	return true
}

// chooseTops picks at most one member for each pyramid, the narrowest first.
func (g *grower) chooseTops() (beside []*member, chosen int) {
	// Each new top makes the next one worth less, which the gains leave out.
	const discount = 0.8
	gains := g.gains()
	mostChoices := math.Exp(discount * slices.Max(gains))
	var candidates []keyed
	for i := range g.members {
		if m := &g.members[i]; m.choices() < mostChoices {
			candidates = append(candidates, keyed{plan.Time(m.width()*len(g.members) - i), i})
		}
	}
	sortKeyed(candidates)

	beside = make([]*member, len(g.tops))
	for _, c := range candidates {
		m := &g.members[c.job]
		own, best := gains[m.first:m.last+1], 0
		for k, gain := range own {
			if gain > own[best] {
				best = k
			}
		}
		if discount*(own[best]-m.gain()) <= math.Log(m.choices()) {
			continue
		}
		beside[m.first+best], own[best] = m, 0
		chosen++
		for k, gain := 0, m.gain(); k < len(own); k++ {
			own[k] -= gain
		}
	}
	return beside, chosen
}

// gains returns how much the width would rise with one more top in each pyramid.
func (g *grower) gains() []float64 {
	gains := make([]float64, len(g.tops)+1)
	for i := range g.members {
		m := &g.members[i]
		gains[m.first] += m.gain()
		gains[m.last+1] -= m.gain()
	}
	for k := range g.tops {
		gains[k+1] += gains[k]
	}
	return gains[:len(g.tops)]
}

// gain is close to what one more choice adds to the logarithm of the member's.
func (m *member) gain() float64 { return 1 / (m.choices() + 0.5) }
