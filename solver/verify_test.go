package solver

import (
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
)

func TestVerifyRefusesAnUnsafePlan(t *testing.T) {
	jobs := []Job{
		{ID: "outer", Task: plan.Task{Release: 0, Processing: 5, Due: 20}},
		{ID: "inner", Task: plan.Task{Release: 1, Processing: 5, Due: 10}},
	}
	nested := []plan.Interval{{Release: 0, Due: 20}, {Release: 1, Due: 10}}
	early := []plan.Interval{{Release: -1, Due: 20}, nested[1]}
	if err := verify(jobs, Plan{Keys: nested, Promises: []plan.Time{11, 10}}); err != nil {
		t.Error(err)
	}
	for want, p := range map[string]Plan{
		`"outer" may end at 11`: {Keys: nested, Promises: []plan.Time{10, 10}},
		"outside its dates":     {Keys: early, Promises: []plan.Time{11, 10}},
	} {
		if err := verify(jobs, p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}

// A key that is off by one may still be safe, and only lose choices in silence.
func TestKeysGiveExactlyTheLayout(t *testing.T) {
	l := layout{tops: []int{0, 1, 2}, spans: []span{{0, 0}, {1, 1}, {2, 2}, {0, 0}, {0, 2}, {1, 1}, {1, 2}}}
	for _, task := range []plan.Task{{Processing: 1}, {Release: 9, Due: -9}, {Due: plan.Never}} {
		tasks := make([]plan.Task, len(l.spans))
		for j := range tasks {
			tasks[j] = task
		}
		structure := plan.NewStructure(l.keys(tasks))
		for j, want := range l.spans {
			if first, last := structure.Pyramids(j); (span{first, last}) != want || structure.IsTop(j) != (j < len(l.tops)) {
				t.Errorf("tasks like %+v: job %d has the pyramids %d to %d, want %v", task, j, first, last, want)
			}
		}
	}
}
