package events_test

import (
	"encoding/json"
	"maps"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/events"
)

func TestBadEventsNameTheirCause(t *testing.T) {
	for _, c := range []struct {
		eventType events.Type
		body      string
		want      string
	}{
		{"release", `{"job":`, "not valid JSON: it ends too soon"},
		{"release", `{"job" "A"}`, "not valid JSON: invalid character"},
		{"release", `["A"]`, "must be a JSON object"},
		{"release", `{"job":"A"}{}`, "nothing after it"},
		{"release", ``, `needs a "job"`},
		{"release", `{"id":"e","job":7}`, "job: expected text in quotes, got a JSON number"},
		{"release", `{"id":"e","job":"A\n"}`, "without control characters"},
		{"start", `{"id":"e","job":"A","at":"noon"}`, `at: "noon" is not a time`},
		{"finish", `{"id":"e","job":"A"}`, `unknown event type "finish"`},
		{"disruption", `{"id":"e","kind":"fire"}`, `unknown kind of disruption "fire"`},
		{"disruption", `{"id":"e","kind":"add","job":"A","duration":5}`, `unknown field "duration"`},
		{"disruption", `{"id":"e","kind":"add","job":"A","until":5}`, `unknown field "until"`},
		{"disruption", `{"id":"e","kind":"add","job":"A","processing":"soon","release":"x"}`, `processing: "soon" is not a duration`},
		{"disruption", `{"id":"e","kind":"revise","job":"A"}`, "needs a column to change"},
	} {
		event, err := events.DecodeEvent(c.eventType, []byte(c.body))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.body, err, c.want)
		}
		if strings.Contains(c.body, `"id"`) && event.ID != "e" {
			t.Errorf("%s: the rejection has lost its id", c.body)
		}
	}
}

func TestOnlyAddAndReviseMindOtherFields(t *testing.T) {
	event, err := events.DecodeEvent(events.Completion, []byte(`{"job":"A","kind":3,"due":"today","operator":{}}`))
	if err != nil || event.Job != "A" || event.Kind != "" {
		t.Errorf("got %+v, %v", event, err)
	}
}

func TestALoadKeepsOtherFieldsAsAttributes(t *testing.T) {
	request, err := events.DecodeRequest[events.LoadRequest]([]byte(`{"jobs":[{"id":"A","processing":5,"machine":"m","lot":7,"note":"x"}]}`))
	if err != nil || !maps.Equal(request.Jobs[0].Attributes, map[string]string{"lot": "7", "note": "x"}) || request.Jobs[0].Processing.String() != "5" {
		t.Errorf("got %+v, %v", request, err)
	}
	_, err = events.DecodeRequest[events.LoadRequest]([]byte(`{"jobs":[{"id":"A"},{"id":"B","due":"Friday"}]}`))
	if err == nil || !strings.Contains(err.Error(), `row 2: due: "Friday" is not a time`) {
		t.Errorf("got %v", err)
	}
}

func TestToken(t *testing.T) {
	for name, want := range map[string]string{"lathe-2": "lathe-2", "Fräse 2.1": "Fräse_2_1", "a.>": "a", "Turning & Milling": "Turning_&_Milling"} {
		if got := events.Token(name); got != want || events.CheckToken(got) != nil {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
	for _, token := range []string{"", "*", "a b", strings.Repeat("x", 129)} {
		if events.CheckToken(token) == nil {
			t.Errorf("%q passes for a token", token)
		}
	}
}

func FuzzAnAcceptedEventSurvivesTheJournal(f *testing.F) {
	f.Add(`{"id":"e1","at":100,"kind":"add","job":"WO-9","processing":20,"due":140}`)
	f.Add(`{"kind":"down","at":"2027-03-15T08:00:00+01:00","until":"9999-12-31T23:59:59.9999-23:59"}`)
	f.Add(`{"kind":"revise","job":"A","setup":"2562047h47m16.854s","attributes":{"":"\ud800"}}`)
	f.Fuzz(func(t *testing.T, body string) {
		event, err := events.DecodeEvent(events.Disruption, []byte(body))
		if err != nil {
			return
		}
		stored, err := json.Marshal(event)
		if err != nil {
			t.Fatal(err)
		}
		var again events.Event
		if err := json.Unmarshal(stored, &again); err != nil || !again.Equal(event.Columns) || !again.At.Equal(event.At) {
			t.Fatalf("%s came back as %+v, %v", stored, again, err)
		}
	})
}
