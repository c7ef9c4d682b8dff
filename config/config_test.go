package config

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

const minute plan.Time = 60_000

// explain loads in an empty directory, with the file as leeway.yaml unless it is empty.
func explain(t *testing.T, file string, args ...string) (Config, []Value, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if file != "" {
		if err := os.WriteFile(defaultFile, []byte(file), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	AddFlags(flags, "config", "column", "grace", "tolerance", "target", "unit", "now", "nats", "log.level", "grace")
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	return Explain(flags)
}

func TestDefaults(t *testing.T) {
	want := Config{
		Data: "leeway-data", Listen: "127.0.0.1:4222", HTTP: "127.0.0.1:8080",
		MQTT: Off, Retention: 30 * 24 * time.Hour, Group: Group{Name: "main", Machines: []string{"*"}, Lease: 4 * time.Second},
		Clock: WallClock, Unit: time.Minute, Zone: time.Local,
		Menu: Widened, Replan: ReplanOnOrder, Releases: Reported, Tolerance: minute, Grace: 15 * minute, Log: Log{1, AutoLog},
	}
	for _, file := range []string{"", "# nothing\n", "grace:\nlog:\ncolumns: {}\n"} {
		if got, _, err := explain(t, file); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("file %q: got %+v, %v", file, got, err)
		}
	}
}

func TestFlagsBeatVariablesWhichBeatTheFile(t *testing.T) {
	t.Setenv("LEEWAY_GRACE", "2")
	t.Setenv("LEEWAY_TOLERANCE", "2")
	t.Setenv("LEEWAY_COLUMNS_DUE", "Variable")
	t.Setenv("LEEWAY_LOG_FORMAT", "json")
	c, values, err := explain(t, "handover: 1\ntolerance: 1\ngrace: 1\nhttp: off\ncolumns: {id: File, due: File, setup: File}",
		"--grace", "3", "--column", "Setup=a=b, c")
	if err != nil {
		t.Fatal(err)
	}
	if c.Handover != minute || c.Tolerance != 2*minute || c.Grace != 3*minute || c.HTTP != Off || c.Log.Format != JSONLog {
		t.Errorf("got %+v", c)
	}
	if got := fmt.Sprint(c.Columns); got != "map[due:Variable id:File setup:a=b, c]" {
		t.Errorf("columns: got %s", got)
	}
	for _, want := range []Value{{"handover", "1", "leeway.yaml"}, {"tolerance", "2", "LEEWAY_TOLERANCE"}, {"grace", "3", "--grace"}, {"unit", "1m", "default"}} {
		if !slices.Contains(values, want) {
			t.Errorf("%v is not among %v", want, values)
		}
	}
}

func TestNumbersCountTheUnit(t *testing.T) {
	for text, want := range map[string]solver.Target{
		"optimal": {}, "on-time": solver.AtMost(0), "-1.5": solver.AtMost(-90 * minute), "1h30m": solver.AtMost(90 * minute),
	} {
		c, _, err := explain(t, "unit: 1h\ngrace: 0.25", "--target", text)
		if err != nil || c.Target != want || c.Grace != 15*minute || c.Tolerance != minute {
			t.Errorf("target %s: got %+v, %v", text, c, err)
		}
	}
}

func TestNowIsReadInTheZone(t *testing.T) {
	c, _, err := explain(t, "timezone: Asia/Tokyo\ndate-order: dmy", "--now", "03/04/2027 08:00")
	if err != nil || c.Now.String() != "2027-04-03T08:00:00+09:00" {
		t.Errorf("got %s, %v", c.Now, err)
	}
}

func TestEveryFaultIsNamedAtOnce(t *testing.T) {
	t.Setenv("LEEWAY_TOLRANCE", "1")
	t.Setenv("LEEWAY_CLOCK", "sun")
	_, _, err := explain(t, "garce: 5\nlog: {colour: red}\nnow: 2027-01-01\nlisten: 4222\nmenu: [a]\ntimezone: Mars\nhandover: .nan\nwhatever:",
		"--grace", "-1", "--unit", "5", "--column", "colour=x", "--target", "1e30")
	want := []string{
		`leeway.yaml: unknown key "garce": expected grace, perhaps`,
		`leeway.yaml: unknown key "log.colour": expected one of log.level, log.format`,
		`leeway.yaml: now: expected as --now`,
		`leeway.yaml: unknown key "whatever"`,
		`LEEWAY_TOLRANCE: unknown variable: expected LEEWAY_TOLERANCE, perhaps`,
		`--column: "colour=x": expected COLUMN=HEADER`,
		`leeway.yaml: listen "4222": expected HOST:PORT`,
		`LEEWAY_CLOCK: clock "sun": expected wall or events`,
		`--unit: unit "5": expected a duration`,
		`leeway.yaml: timezone "Mars": expected a zone`,
		`--target: target "1e30": expected optimal, on-time, or a lateness`,
		`leeway.yaml: menu: expected one value`,
		`leeway.yaml: handover ".nan": expected a number`,
		`--grace: grace "-1": expected a number`,
	}
	if !slices.EqualFunc(strings.Split(fmt.Sprint(err), "\n"), want, strings.HasPrefix) {
		t.Errorf("got\n%v", err)
	}
}

func TestUnreadableFiles(t *testing.T) {
	if _, _, err := explain(t, "", "--config", "absent.yaml"); !strings.HasPrefix(fmt.Sprint(err), "absent.yaml: ") {
		t.Errorf("a named file that is absent: %v", err)
	}
	for _, file := range []string{"grace: [", "grace: 1\ngrace: 2", "just text"} {
		if _, _, err := explain(t, file); !strings.HasPrefix(fmt.Sprint(err), "leeway.yaml: yaml: ") {
			t.Errorf("%q: %v", file, err)
		}
	}
}

func TestKubernetesServiceLinksAreNoFault(t *testing.T) {
	for _, name := range []string{"LEEWAY_PORT", "LEEWAY_SERVICE_HOST", "LEEWAY_SERVICE_PORT_NATS", "LEEWAY_PORT_4222_TCP_ADDR"} {
		t.Setenv(name, "x")
	}
	if _, _, err := explain(t, ""); err != nil {
		t.Error(err)
	}
}

func TestPasswordsAreNotShown(t *testing.T) {
	for _, url := range []string{"nats://ann:secret@localhost", "ftp://secret@localhost"} {
		_, values, err := explain(t, "", "--nats", url)
		if shown := fmt.Sprint(values, err); strings.Contains(shown, "secret") || !strings.Contains(shown, "***@localhost") {
			t.Errorf("%s shows as %s", url, shown)
		}
	}
}

func TestUnitText(t *testing.T) {
	for _, want := range []string{"1m", "10s", "1h", "1h30m", "10m", "1m30s", "500ms"} {
		if c, _, err := explain(t, "unit: "+want); err != nil || c.UnitText() != want {
			t.Errorf("got %s, %v, want %s", c.UnitText(), err, want)
		}
	}
}

func TestTheManualHasEveryKey(t *testing.T) {
	manual, err := os.ReadFile("../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range settings {
		if !strings.HasPrefix(s.key, columnsSection) && !strings.Contains(string(manual), "| `"+s.key+"` |") {
			t.Errorf("%s has no row", s.key)
		}
	}
}
