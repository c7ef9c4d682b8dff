package plan_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
)

func columns(t *testing.T, fields string) plan.Columns {
	t.Helper()
	var c plan.Columns
	if err := json.Unmarshal([]byte("{"+fields+"}"), &c); err != nil {
		t.Fatal(err)
	}
	return c
}

func TestColumnsKeepTheFormThatTheyWereWrittenIn(t *testing.T) {
	const fields = `"release":"2027-03-15T08:00:00.25+01:00","processing":"1h30m0s","processing_max":95.5,"due":-3,"family":"007"`
	if got, err := json.Marshal(columns(t, fields)); err != nil || string(got) != "{"+fields+"}" {
		t.Errorf("got %s, %v", got, err)
	}
	if !columns(t, `"due":"2027-03-15T08:00:00+01:00"`).Equal(columns(t, `"due":"2027-03-15T07:00:00Z"`)) {
		t.Error("one instant in two zones counts as a change")
	}
}

func TestUnreadableValuesSayWhatWasExpected(t *testing.T) {
	for _, fields := range []string{`"due":"2027-03-15T08:00:00"`, `"due":true`, `"due":1e999`, `"due":"12"`, `"processing":"2 days"`, `"processing":[]`} {
		if err := json.Unmarshal([]byte("{"+fields+"}"), new(plan.Columns)); err == nil || !strings.Contains(err.Error(), "expected a number") {
			t.Errorf("%s: %v", fields, err)
		}
	}
}

func TestRevised(t *testing.T) {
	const before = `"processing":10,"processing_min":8,"processing_max":12,"due":50,"attributes":{"a":"1"}`
	for revision, want := range map[string]string{
		`"processing":20`:                           `"processing":20,"due":50,"attributes":{"a":"1"}`,
		`"processing_min":1,"processing_max":3`:     `"processing_min":1,"processing_max":3,"due":50,"attributes":{"a":"1"}`,
		`"processing_max":30,"attributes":{"b":""}`: `"processing":10,"processing_min":8,"processing_max":30,"due":50,"attributes":{"a":"1","b":""}`,
	} {
		if got := columns(t, before).Revised(columns(t, revision)); !got.Equal(columns(t, want)) {
			t.Errorf("%s: got %+v", revision, got)
		}
	}
}

func TestReloadedKeepsRevisionsOfWhatThePlannerLeftAlone(t *testing.T) {
	current := columns(t, `"processing":25,"due":50,"attributes":{"note":"burr","lot":"1","old":"x"}`)
	before := columns(t, `"processing":10,"due":50,"attributes":{"note":"","lot":"1","old":"x"}`)
	after := columns(t, `"processing":10,"due":70,"attributes":{"note":"","lot":"2"}`)
	if got := current.Reloaded(before, after); !got.Equal(columns(t, `"processing":25,"due":70,"attributes":{"note":"burr","lot":"2"}`)) {
		t.Errorf("got %+v", got)
	}
}
