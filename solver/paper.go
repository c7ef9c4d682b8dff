package solver

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

// paperWork is the default budget of the paper's search, whose nodes are many.
const paperWork = 200_000_000

// SolveByPaper is [Solve] with the structure that the branch and bound of the
// paper's section 7 finds first. Its promises are uniform, and standing ones are
// ignored. If the budget or ctx ends the search, the plan is Bounded and has the
// structure that Solve builds.
func SolveByPaper(ctx context.Context, p Problem) (Plan, error) {
	tree, err := newPaperTree(ctx, p)
	if err != nil {
		return Plan{}, err
	}
	result := tree.constructed
	result.Status = Bounded
	_, err = tree.search(func(admissible Plan) bool {
		result = admissible
		return false
	})
	return result, err
}

// Admissible yields every structure that the paper's branch and bound admits,
// beginning with that of [SolveByPaper]. It reports whether those were all, or
// whether the budget, ctx or yield has cut the search short.
func Admissible(ctx context.Context, p Problem, yield func(Plan) bool) (complete bool, err error) {
	tree, err := newPaperTree(ctx, p)
	if err != nil {
		return false, err
	}
	return tree.search(yield)
}

// A paperTree is the search of section 7. A node is the jobs with tightened keys.
// It is admissible if no sequence of its dominant set is later than L on those
// keys. Otherwise the least favourable sequence of its latest job names a top, the
// pivot, and a free job of its pyramid. One child puts the free job after the
// pivot, and the other before it.
//
// The paper cuts a node by Theorem 2's bound, and can backtrack for very long.
// Here a node is cut unless some sequence meets L. That leaves the same admissible
// nodes in the same order, and the first is found without backtracking.
type paperTree struct {
	jobs        []Job
	in          instance
	constructed Plan
	lateness    plan.Time

	node    []plan.Task // the jobs with a due; Due is the due key plus L
	witness []int       // met L in the last node that was asked
	oracle  search
	budget  *budget

	seen map[string]bool
	err  error
}

func newPaperTree(ctx context.Context, p Problem) (*paperTree, error) {
	p.Promising, p.Previous, p.Jobs = Uniform, nil, slices.Clone(p.Jobs)
	for j := range p.Jobs {
		p.Jobs[j].HasStanding = false
	}
	constructed, err := Solve(ctx, p)
	if err != nil {
		return nil, err
	}
	t := &paperTree{jobs: p.Jobs, in: newInstance(p.Jobs, p.Target), constructed: constructed, seen: map[string]bool{}}
	t.budget = newBudget(ctx, cmp.Or(p.Budget, paperWork), len(p.Jobs))
	t.oracle.budget = t.budget
	t.lateness = t.in.units(constructed.PromisedLateness)
	t.node, t.witness = slices.Clone(t.in.tasks[:t.in.dated]), t.in.fromRows(constructed.Witness)
	for j := range t.node {
		t.node[j].Due += t.lateness
	}
	return t, nil
}

func (t *paperTree) search(yield func(Plan) bool) (complete bool, err error) {
	complete = t.explore(t.evaluate(), yield)
	return complete, t.err
}

// A verdict is a node's upper bound, less L, and how to branch if that is positive.
type verdict struct {
	excess      plan.Time
	pivot, free int
}

// explore searches a node in which some sequence meets L. It returns false to stop.
func (t *paperTree) explore(v verdict, yield func(Plan) bool) bool {
	if v.excess <= 0 {
		return t.admit(yield)
	}
	original := t.node[v.free]
	defer func() { t.node[v.free] = original }()

	type child struct {
		task plan.Task
		verdict
	}
	children := [2]child{{task: original}, {task: original}}
	children[0].task.Release, children[1].task.Due = t.node[v.pivot].Release, t.node[v.pivot].Due
	for i := range children {
		t.node[v.free] = children[i].task
		children[i].verdict = t.evaluate()
	}
	if children[1].excess < children[0].excess {
		children[0], children[1] = children[1], children[0]
	}
	for _, c := range children {
		t.node[v.free] = c.task
		if meets := t.meetsLateness(); meets == unknown || meets == yes && !t.explore(c.verdict, yield) {
			return false
		}
	}
	return true
}

func (t *paperTree) meetsLateness() answer {
	if t.budget.spent() {
		return unknown
	}
	if maxLateness(t.node, t.witness) <= 0 {
		return yes
	}
	meets := t.oracle.meetDues(t.node, t.budget.left)
	if meets == yes {
		copy(t.witness, t.oracle.best)
	}
	return meets
}

func (t *paperTree) evaluate() verdict {
	const passes = 2 // the structure, and its bound
	t.budget.chargePass(passes * len(t.node))
	keys := make([]plan.Interval, len(t.node))
	for j, task := range t.node {
		keys[j] = plan.Interval{Release: task.Release, Due: task.Due}
	}
	structure := plan.NewStructure(keys)
	v, latest := verdict{excess: -plan.Never}, 0
	for j, worst := range structure.WorstCompletions(t.node) {
		if worst-t.node[j].Due > v.excess {
			v.excess, latest = worst-t.node[j].Due, j
		}
	}
	if v.excess > 0 {
		v.pivot, v.free = separate(structure, structure.LeastFavourable(latest))
	}
	return v
}

// separate applies the three rules of section 7.2 to a least favourable sequence.
// A sequence of tops alone has no answer, but then no sequence meets L either.
func separate(structure *plan.Structure, sequence []int) (pivot, free int) {
	latest := sequence[len(sequence)-1]
	if structure.IsTop(latest) && len(sequence) > 1 {
		left := sequence[len(sequence)-2]
		pyramid, _ := structure.Pyramids(latest)
		if _, last := structure.Pyramids(left); last >= pyramid {
			return latest, left
		}
	}
	// In both other cases, it is the last top that one of its members follows.
	for i := len(sequence) - 2; i >= 0; i-- {
		if structure.IsTop(sequence[i]) && !structure.IsTop(sequence[i+1]) {
			return sequence[i], sequence[i+1]
		}
	}
	return latest, latest
}

// admit yields the node as a plan, unless another path has led to it before.
func (t *paperTree) admit(yield func(Plan) bool) bool {
	name := fmt.Sprint(t.node)
	if t.seen[name] {
		return true
	}
	t.seen[name] = true

	result := t.constructed
	result.Keys = t.keys()
	for sequence := range plan.NewStructure(result.Keys).Sequences() {
		result.Witness = sequence
		break
	}
	if err := verify(t.jobs, result); err != nil {
		t.err = fmt.Errorf("the plan failed its own check: %w", err)
		return false
	}
	return yield(result)
}

// keys returns the node's keys in the caller's order and in ticks. The jobs with no
// due become tops behind all the others.
func (t *paperTree) keys() []plan.Interval {
	keys := make([]plan.Interval, len(t.jobs))
	behind := plan.Interval{Release: -plan.MaxTime, Due: -plan.MaxTime}
	for j, task := range t.in.tasks {
		key := plan.Interval{Release: task.Release, Due: task.Release}
		if j < t.in.dated {
			key = plan.Interval{Release: t.node[j].Release, Due: t.node[j].Due - t.lateness}
			keys[t.in.rows[j]] = plan.Interval{Release: t.in.ticks(key.Release), Due: t.in.ticks(key.Due)}
		}
		behind = plan.Interval{Release: max(behind.Release, key.Release), Due: max(behind.Due, key.Due+1)}
	}
	for _, row := range t.in.rows[t.in.dated:] {
		keys[row] = plan.Interval{Release: t.in.ticks(behind.Release), Due: t.in.ticks(behind.Due)}
	}
	return keys
}
