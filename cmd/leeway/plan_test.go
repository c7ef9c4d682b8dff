package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

func planOutput(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	code, stdout, stderr := executeWith(t, stdin, append([]string{"plan"}, args...)...)
	if code != exitOK {
		t.Fatalf("exit %d: %s", code, stderr)
	}
	return stdout
}

func TestPlanFigures(t *testing.T) {
	const (
		plain = "id,processing,due\na,10,30"
		dated = "id,release,processing,due\na,2027-03-01,1h,2027-03-15"
	)
	for _, test := range []struct{ name, file, flags, want string }{
		{"optimum", plain, "", `{"format":1,"unit":"1m","machines":[{"machine":"main","status":"optimal","lmax":-20,"lower_bound":-20,"promised_lateness":-20,`},
		{"target", plain, "--target on-time", `"promise":30,"best_lateness":-20,"worst_lateness":-20`},
		{"missed target", plain, "--target -25", `"promised_lateness":-20,"target_met":false`},
		{"handover", plain, "--handover 30s", `"promise":10.5,"best_lateness":-20,"worst_lateness":-19.5`},
		{"unit", "id,processing,due\na,30m,2", "--unit 1h", `"promise":0.5,`},
		{"windows", "id,release_min,release_max,processing_min,processing_max,setup,due_min,due_max\na,1,2,10,20,4,100,200", "",
			`"promise":26,"best_lateness":-189,"worst_lateness":-74`},
		{"negative times", "id,release,processing,due\na,-50,10,-30", "--now 2027-03-15", `"promise":-40,`},
		{"plain now", plain, "--now 100", `"promise":110,"best_lateness":80`},
		{"dated now", dated, "--now 2027-03-15T08:00 --timezone Europe/Berlin", `"promise":"2027-03-15T09:00:00+01:00","best_lateness":-900,"worst_lateness":-900`},
		{"no due", "id,processing,due,part\na,1,,x", "", `"promise":null,"best_lateness":null,"worst_lateness":null,"attributes":{"part":"x"}`},
		{"no dues", "id,processing,due\na,1,", "", `"lmax":null,"lower_bound":null,"promised_lateness":null`},
		{"per job", "id,processing,due\na,10,0\nb,10,50", "", `"promise":50,`},
		{"uniform", "id,processing,due\na,10,0\nb,10,50", "--promise uniform", `"promise":60,`},
	} {
		if got := planOutput(t, test.file, append(strings.Fields(test.flags), "-", "--json")...); !strings.Contains(got, test.want) {
			t.Errorf("%s: %s lacks %s", test.name, got, test.want)
		}
	}
}

func TestPlanText(t *testing.T) {
	got := planOutput(t, "machine,id,release,processing,due\nsaw,旋盤,0,10,4\nsaw,1\u202e2,20,5,40", "-")
	const want = `2 jobs on 1 machine. Times are in units of 1m.

saw: 2 jobs, 1 promised late, by up to 6
  Maximum lateness  6 in the worst case, proven optimal
  Safe sequences    at least 1

    JOB       RELEASE  TAKES  DUE  PROMISE  ENDS FROM  TO
  * 旋盤            0     10    4       10         10  10  late by 6
  * 1\u202e2       20      5   40       40         25  25
`
	if !strings.HasPrefix(got, want) {
		t.Errorf("got\n%s", got)
	}
}

func TestPlanTextStaysShort(t *testing.T) {
	for _, machines := range []int{1, 200} {
		var file strings.Builder
		for j := range 200 {
			fmt.Fprintf(&file, "m%d,%d,1,500\n", j%machines, j)
		}
		if got := planOutput(t, "machine,id,processing,due\n"+file.String(), "-"); strings.Count(got, "\n") > 70 || !strings.Contains(got, "and 150 more") {
			t.Errorf("%d machines:\n%s", machines, got)
		}
	}
}

func TestPlanFindsThePublishedOptima(t *testing.T) {
	const data = "../../../shared/data/"
	expected, err := os.ReadFile(data + "wroclaw.expected.csv")
	if err != nil {
		t.Skip("the published instances are not beside this checkout")
	}
	optima, err := csv.NewReader(strings.NewReader(string(expected))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var got planJSON
	if err := json.Unmarshal([]byte(planOutput(t, "", data+"wroclaw.csv", "--json")), &got); err != nil || len(got.Machines) != len(optima)-1 {
		t.Fatalf("%d machines, %v", len(got.Machines), err)
	}
	for i, m := range got.Machines {
		if want := optima[i+1]; m.Machine != want[0] || fmt.Sprint(*m.Lmax) != want[1] || m.Status != solver.Optimal {
			t.Errorf("%s: %s %v, want %v", m.Machine, m.Status, *m.Lmax, want)
		}
	}
}

// The example is for people who type: it must forgive a slow start, but not a breakdown.
func TestTheExampleShopHasSomeSlack(t *testing.T) {
	cmd := newPlanCommand()
	cmd.SetContext(t.Context())
	shop, err := planFile(cmd, "../../examples/orders.csv")
	if err != nil {
		t.Fatal(err)
	}
	lathe := shop.machines[0]
	holdsFrom := func(minutes plan.Time) bool {
		tasks := slices.Clone(lathe.worstCases)
		for j := range tasks {
			tasks[j].Release = max(tasks[j].Release, minutes*60_000)
		}
		return slices.EqualFunc(lathe.structure.WorstCompletions(tasks), lathe.Promises, func(end, promise plan.Time) bool { return end <= promise })
	}
	if lathe.name != "lathe" || lathe.PromisedLateness > 0 || lathe.jobs[lathe.Witness[0]].Release.Max != 0 {
		t.Errorf("%s is late, or has to wait for its first job", lathe.name)
	}
	if !holdsFrom(30) || holdsFrom(90) {
		t.Errorf("the promises hold after 30 idle minutes: %t, after 90: %t", holdsFrom(30), holdsFrom(90))
	}
}
