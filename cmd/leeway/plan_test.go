package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// The paper's two tables.
const (
	table1 = "id,release,processing,due\n1,10,5,44\n2,13,6,25\n3,11,7,27\n4,20,4,30\n5,30,3,43\n6,0,6,34\n7,30,2,51"
	table2 = "id,release_min,release_max,processing,due_min,due_max\n1,6,9,4,10,15\n2,1,2,5,36,37\n3,20,22,8,33,35\n4,23,27,6,28,32\n5,3,5,7,16,19"
)

func outputOf(t *testing.T, stdin, line string) string {
	t.Helper()
	code, stdout, stderr := executeWith(t, stdin, strings.Fields(line)...)
	if code != exitOK {
		t.Fatalf("%s: exit %d: %s", line, code, stderr)
	}
	return stdout
}

func machinesOf[Machine any](t *testing.T, output string) []Machine {
	t.Helper()
	var document struct{ Machines []Machine }
	if err := json.Unmarshal([]byte(output), &document); err != nil || len(document.Machines) == 0 {
		t.Fatalf("%v in %.300s", err, output)
	}
	return document.Machines
}

type listed struct {
	Jobs []struct {
		ID            string
		BestLateness  *float64 `json:"best_lateness"`
		WorstLateness *float64 `json:"worst_lateness"`
		Attributes    map[string]string
	}
	Sequences         [][]string
	SequencesComplete bool `json:"sequences_complete"`
}

type planned struct {
	machinePlanJSON
	listed
	Admissible         []listed
	AdmissibleComplete bool `json:"admissible_complete"`
}

func wantParts(t *testing.T, output string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(output, part) {
			t.Errorf("no %q in\n%s", part, output)
		}
	}
}

func manyJobs(jobs, machines int) string {
	var file strings.Builder
	file.WriteString("machine,id,release,processing,due\n")
	for j := range jobs {
		fmt.Fprintf(&file, "m%d,%d,%d,1,%d\n", j%machines, j, j, 1000-j)
	}
	return file.String()
}

func TestPlanFigures(t *testing.T) {
	const (
		plain = "id,processing,due\na,10,30"
		dated = "id,release,processing,due\na,2027-03-01,1h,2027-03-15"
	)
	for _, test := range []struct{ name, file, flags, want string }{
		{"optimum", plain, "", `{"format":1,"unit":"1m","machines":[{"machine":"main","status":"optimal","lmax":-20,"lower_bound":-20,"promised_lateness":-20,`},
		{"target", plain, "--target on-time", `"promise":30,"best_lateness":-20,"worst_lateness":-20`},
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
		if got := outputOf(t, test.file, "plan - --json "+test.flags); !strings.Contains(got, test.want) {
			t.Errorf("%s: %s lacks %s", test.name, got, test.want)
		}
	}
}

func TestJSONKeepsUsersText(t *testing.T) {
	for _, text := range []string{"a", `a"b`, `a\b`, "<a>", "旋盤\u2028x"} {
		cell := `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		for _, command := range []string{"plan --all", "analyze"} {
			m := machinesOf[listed](t, outputOf(t, "id,note,processing,due\n"+cell+","+cell+",1,2", command+" - --json --list"))[0]
			if m.Jobs[0].ID != text || m.Jobs[0].Attributes["note"] != text || m.Sequences[0][0] != text {
				t.Errorf("%s: %q became %+v", command, text, m)
			}
		}
	}
}

func TestPlanText(t *testing.T) {
	got := outputOf(t, "machine,id,release,processing,due\nsaw,旋盤,0,10,4\nsaw,1\u202e2,20,5,40", "plan -")
	const want = `2 jobs on 1 machine. Times are in units of 1m.
Read plain numbers in "processing" as minutes.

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

func TestTextStaysShort(t *testing.T) {
	for _, line := range []string{"plan -", "analyze -"} {
		for _, machines := range []int{1, 200} {
			if got := outputOf(t, manyJobs(200, machines), line); strings.Count(got, "\n") > 70 || !strings.Contains(got, "and 150 more") {
				t.Errorf("%s, %d machines:\n%s", line, machines, got)
			}
		}
	}
}

func TestThePapersSearchOnTable1(t *testing.T) {
	const want = "[[6 3 2 4 1 5 7] [6 3 2 4 5 1 7]]"
	m := machinesOf[planned](t, outputOf(t, table1, "plan - --method paper --list --json"))[0]
	slices.SortFunc(m.Sequences, slices.Compare)
	if *m.Lmax != -1 || m.Status != solver.Optimal || fmt.Sprint(m.Sequences) != want || !m.SequencesComplete {
		t.Errorf("%s %v: %v", m.Status, *m.Lmax, m.Sequences)
	}
	wantParts(t, outputOf(t, table1, "plan - --all"), "6 3 2 4 1 5 7\n", "6 3 2 4 5 1 7\n", " in all.")
	if m := machinesOf[planned](t, outputOf(t, table2, "plan - --json"))[0]; *m.Lmax != 8 {
		t.Errorf("Table 2: %v", *m.Lmax)
	}
}

func TestAllStopsAtTheLimit(t *testing.T) {
	all := func(limit int) planned {
		return machinesOf[planned](t, outputOf(t, table1, fmt.Sprint("plan - --all --target 3 --list --json --limit ", limit)))[0]
	}
	whole := all(0)
	count := len(whole.Admissible)
	if count < 2 || !whole.AdmissibleComplete || len(whole.Admissible[0].Sequences) == 0 {
		t.Fatalf("%+v", whole.Admissible)
	}
	for _, limit := range []int{count - 1, count} {
		if got := all(limit); len(got.Admissible) != limit || got.AdmissibleComplete != (limit == count) {
			t.Errorf("limit %d of %d: %d, complete %t", limit, count, len(got.Admissible), got.AdmissibleComplete)
		}
	}
}

func TestEachTradeIsAPlan(t *testing.T) {
	trades := machinesOf[planned](t, outputOf(t, table1, "plan - --tradeoff --json"))[0].Tradeoff
	if len(trades) < 3 || *trades[0].Target != -1 {
		t.Fatalf("%+v", trades)
	}
	for i, trade := range trades {
		m := machinesOf[planned](t, outputOf(t, table1, fmt.Sprint("plan - --json --promise uniform --target ", *trade.Target)))[0]
		if m.Log10Sequences != trade.Log10Sequences || i > 0 && trade.Log10Sequences <= trades[i-1].Log10Sequences {
			t.Errorf("target %v: %v in the table, %v in the plan", *trade.Target, trade.Log10Sequences, m.Log10Sequences)
		}
	}
	wantParts(t, outputOf(t, table1, "plan - --tradeoff"), "SAFE SEQUENCES", "on time")
	wantParts(t, outputOf(t, "id,processing,due\na,0,", "plan - --tradeoff --all --json"), `"tradeoff":[]`)
}

func TestAMissedTargetIsExplained(t *testing.T) {
	for _, test := range []struct{ rows, message, bottleneck string }{
		{"a,5,10,12", "Job a is released at 5, takes 10 and is due at 12", `{"jobs":["a"],"from":5,"to":12,"work":10,"lateness":3,"overloaded":true}`},
		{"a,0,8,10\nb,0,5,10", "Even back to back", `"from":0,"to":10,"work":13,"lateness":3,"overloaded":true}`},
		{"a,0,8,12\nb,5,2,7", "As none can be interrupted", `"from":0,"to":12,"work":10,"lateness":3,"overloaded":false}`},
	} {
		code, stdout, stderr := executeWith(t, "id,release,processing,due\nidle,50,1,99\n"+test.rows, "plan", "-", "--target", "on-time", "--json")
		if code != exitFailure || strings.Contains(stderr, "idle") {
			t.Errorf("exit %d: %s", code, stderr)
		}
		wantParts(t, stderr, "the target of 0 cannot be met; the best possible is 3", test.message)
		wantParts(t, stdout, `"promised_lateness":3,"target_met":false,"missed_target":{"target":0,"impossible":true`, test.bottleneck)
	}
}

func TestFlagsThatMakeNoSense(t *testing.T) {
	file := filepath.Join(t.TempDir(), "orders.csv")
	if err := os.WriteFile(file, []byte(table1), 0o600); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]string{
		"plan --method best":                    "expected construct or paper",
		"plan --all --method construct":         "--method paper",
		"plan --method paper --promise per-job": "only uniform",
		"plan --budget -1":                      "--budget -1",
		"plan --svg --json":                     "name of a file",
		"plan --svg " + file:                    "overwrite the orders",
		"analyze --limit -1":                    "--limit -1",
		"analyze --job 8":                       `--job "8"`,
	} {
		if code, stdout, stderr := executeWith(t, "", append(strings.Fields(line), file)...); code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, output %q, errors %q", line, code, stdout, stderr)
		}
	}
}

func TestPictures(t *testing.T) {
	for _, command := range []string{"plan", "analyze"} {
		path := filepath.Join(t.TempDir(), "shop.svg")
		text := outputOf(t, "id,processing,due\na<b,1,5\nc,1,", command+" - --svg "+path)
		picture, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		wantParts(t, string(picture), "<svg", "a&lt;b")
		wantParts(t, text, "Timeline")
		if strings.Contains(outputOf(t, table1, command+" - --diagram=false"), "Timeline") {
			t.Errorf("%s draws against orders", command)
		}
		code, stdout, stderr := executeWith(t, table1, command, "-", "--svg", filepath.Join(path, "below.svg"))
		if code != exitFailure || !strings.Contains(stdout, "7 jobs") || !strings.Contains(stderr, "--svg") {
			t.Errorf("%s with a bad path: exit %d, %q, %q", command, code, stdout, stderr)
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
	machines := machinesOf[planned](t, outputOf(t, "", "plan --json "+data+"wroclaw.csv"))
	if len(machines) != len(optima)-1 {
		t.Fatalf("%d machines", len(machines))
	}
	for i, m := range machines {
		if want := optima[i+1]; m.Machine != want[0] || fmt.Sprint(*m.Lmax) != want[1] || m.Status != solver.Optimal {
			t.Errorf("%s: %s %v, want %v", m.Machine, m.Status, *m.Lmax, want)
		}
	}
}

// The example is for people who type: it must forgive a slow start, but not a breakdown.
func TestTheExampleShopHasSomeSlack(t *testing.T) {
	cmd := newPlanCommand()
	cmd.SetContext(t.Context())
	shop, err := planFile(cmd, "../../examples/orders.csv", reportFlags{}, searchFlags{})
	if err != nil {
		t.Fatal(err)
	}
	lathe := shop.machines[0]
	holdsFrom := func(minutes plan.Time) bool {
		tasks := slices.Clone(lathe.Worst)
		for j := range tasks {
			tasks[j].Release = max(tasks[j].Release, minutes*60_000)
		}
		return slices.EqualFunc(lathe.WorstCompletions(tasks), lathe.solved.Promises, func(end, promise plan.Time) bool { return end <= promise })
	}
	if lathe.name != "lathe" || lathe.solved.PromisedLateness > 0 || lathe.Jobs[lathe.solved.Witness[0]].Release.Max != 0 {
		t.Errorf("%s is late, or has to wait for its first job", lathe.name)
	}
	if !holdsFrom(30) || holdsFrom(90) {
		t.Errorf("the promises hold after 30 idle minutes: %t, after 90: %t", holdsFrom(30), holdsFrom(90))
	}
}
