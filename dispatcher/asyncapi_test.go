package dispatcher

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/micro"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

// An asyncAPI is docs/asyncapi.yaml. A channel, its message and its operation share a name.
type asyncAPI struct {
	Channels map[string]struct {
		Address  string
		Messages map[string]struct{ Examples []struct{ Payload any } }
	}
	Operations map[string]struct {
		Action string
		Reply  struct {
			Messages []struct {
				Ref string `yaml:"$ref"`
			}
		}
	}
	Components struct {
		Schemas map[string]struct {
			Enum       []string
			Properties map[string]any
		}
	}
	order   []string // of the channels
	schemas *jsonschema.Compiler
}

func readAsyncAPI() (api asyncAPI) {
	text := must(os.ReadFile("../docs/asyncapi.yaml"))
	var whole any
	var ordered struct{ Channels yaml.Node }
	for _, into := range []any{&api, &whole, &ordered} {
		must(0, yaml.Unmarshal(text, into))
	}
	for pair := range slices.Chunk(ordered.Channels.Content, 2) {
		api.order = append(api.order, pair[0].Value)
	}
	forbidUndescribed(whole)
	api.schemas = jsonschema.NewCompiler()
	api.schemas.DefaultDraft(jsonschema.Draft7)
	api.schemas.AssertFormat()
	must(0, api.schemas.AddResource("asyncapi.json", whole))
	return api
}

// forbidUndescribed closes the schemas, which the document leaves open for fields to come.
func forbidUndescribed(node any) {
	object, _ := node.(map[string]any)
	if object["properties"] != nil && object["additionalProperties"] == nil {
		object["additionalProperties"] = false
	}
	for _, child := range object {
		forbidUndescribed(child)
	}
}

func (api asyncAPI) validate(t testing.TB, message string, body []byte) {
	t.Helper()
	schema := must(api.schemas.Compile("asyncapi.json" + message + "/payload"))
	if err := schema.Validate(must(jsonschema.UnmarshalJSON(bytes.NewReader(body)))); err != nil {
		t.Errorf("%s\n%v", body, err)
	}
}

func messageOf(channel string) string { return "#/channels/" + channel + "/messages/" + channel }

var addressParameter = regexp.MustCompile(`{\w+}`)

func (api asyncAPI) channelOf(t testing.TB, subject string) string {
	t.Helper()
	for name, channel := range api.Channels {
		if must(path.Match(addressParameter.ReplaceAllString(channel.Address, "*"), subject)) {
			return name
		}
	}
	t.Fatalf("no channel describes %s", subject)
	return ""
}

// exchange sends a request, validates its reply, and reports whether it succeeded.
func (api asyncAPI) exchange(d *daemon, subject, body string) bool {
	d.Helper()
	reply, replies := d.request(subject, body), api.Operations[api.channelOf(d, subject)].Reply.Messages
	if reply.Header.Get(micro.ErrorCodeHeader) != "" {
		api.validate(d, replies[1].Ref, reply.Data)
		return false
	}
	api.validate(d, replies[0].Ref, reply.Data)
	return true
}

// overhear returns a function that validates all that has been published since, and
// names the channels that carried any.
func (api asyncAPI) overhear(d *daemon) func() map[string]bool {
	all := d.subscribe("leeway.>")
	return func() map[string]bool {
		used := map[string]bool{}
		for queued, _, _ := all.Pending(); queued > 0; queued-- {
			msg := must(all.NextMsg(timeout))
			channel := api.channelOf(d, msg.Subject)
			api.validate(d, messageOf(channel), msg.Data)
			used[channel] = true
		}
		return used
	}
}

func TestAsyncAPIExamplesAreAccepted(t *testing.T) {
	t.Parallel()
	api, cfg := readAsyncAPI(), testConfig(t, config.EventClock)
	d := start(t, cfg, Options{})
	heard, applied := api.overhear(d), d.subscribe("leeway.applied.lathe")
	parameters := strings.NewReplacer("{machine}", "lathe", "{group}", cfg.Group.Name)
	for _, name := range api.order {
		subject := parameters.Replace(api.Channels[name].Address)
		for _, example := range api.Channels[name].Messages[name].Examples {
			body := must(json.Marshal(example.Payload))
			api.validate(t, messageOf(name), body)
			if api.Operations[name].Action == "send" {
				continue
			}
			if !api.exchange(d, subject, string(body)) {
				t.Fatalf("%s refuses %s", subject, body)
			}
			if strings.HasPrefix(subject, events.EventsPrefix) {
				want(t, "the applied event", receive[events.Applied](d, applied), decoded[events.Applied](body))
			}
		}
	}
	api.exchange(d, "leeway.events.lathe.start", `{"job": "none"}`)
	api.exchange(d, "leeway.history.lathe", `{}`)
	want(t, "the channels in use", fmt.Sprint(slices.Sorted(maps.Keys(heard()))), fmt.Sprint(slices.Sorted(maps.Keys(api.Operations))))
	for _, endpoint := range ask[micro.Info](d, "$SRV.INFO.leeway", "").Endpoints {
		api.channelOf(t, endpoint.Subject)
	}
}

func TestAsyncAPIDescribesFailuresAndMissingFigures(t *testing.T) {
	for _, clock := range []config.Clock{config.EventClock, config.WallClock} {
		t.Run(string(clock), func(t *testing.T) {
			t.Parallel()
			api, d := readAsyncAPI(), startWithJobs(t, testConfig(t, clock))
			heard := api.overhear(d)
			must(0, d.conn.Publish("leeway.next.m", []byte(`{"id": "aloud", "completed": "none"}`)))
			for _, step := range []struct {
				subject, body string
				succeeds      bool
			}{
				{"next.m", `{"job": "C"}`, false},
				{"status.typo", `{}`, false},
				{"load.m", `{"id": "lost", "part": 2, "parts": 2, "jobs": []}`, false},
				{"load.m", `{"id": "staged", "part": 1, "parts": 2, "jobs": []}`, true},
				{"next.m", `{"completed": "A"}`, true},
				{"load.m", threeJobs, true},
				{"events.m.disruption", `{"kind": "add", "job": "no due", "processing": 5}`, true},
				{"events.m.disruption", `{"kind": "down"}`, true},
				{"next.m", `{}`, true},
				{"quote.m", `{"processing": 5}`, true},
				{"status.m", `{"detail": true}`, true},
				{"history.m", `{"limit": 2}`, true},
			} {
				want(t, step.subject+step.body, api.exchange(d, "leeway."+step.subject, step.body), step.succeeds)
			}
			want(t, "heard a rejection", heard()["rejected"], true)
		})
	}
}

// jsonFields adds the sorted fields of a type, and of each struct within, by the struct's name.
func jsonFields(t reflect.Type, found map[string][]string) {
	if t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		jsonFields(t.Elem(), found)
	}
	if t.Kind() != reflect.Struct || t.Implements(reflect.TypeFor[json.Marshaler]()) {
		return
	}
	var names []string
	for _, field := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "-" && !field.Anonymous {
			names = append(names, name)
			jsonFields(field.Type, found)
		}
	}
	slices.Sort(names)
	found[t.Name()] = names
}

// declared reads package events for what reflection cannot list: its structs, and
// the values of each type of constant.
func declared() (structs []string, values map[string][]string) {
	values = map[string][]string{}
	for _, file := range must(filepath.Glob("../events/*.go")) {
		if strings.HasSuffix(file, "_test.go") {
			continue
		}
		for node := range ast.Preorder(must(parser.ParseFile(token.NewFileSet(), file, nil, 0))) {
			switch spec := node.(type) {
			case *ast.TypeSpec:
				if _, ok := spec.Type.(*ast.StructType); ok && spec.Name.IsExported() {
					structs = append(structs, spec.Name.Name)
				}
			case *ast.ValueSpec:
				if kind, ok := spec.Type.(*ast.Ident); ok && kind.IsExported() && len(spec.Values) == 1 {
					values[kind.Name] = append(values[kind.Name], must(strconv.Unquote(spec.Values[0].(*ast.BasicLit).Value)))
				}
			}
		}
	}
	return structs, values
}

func TestAsyncAPIDescribesEveryFieldAndValue(t *testing.T) {
	api, fields := readAsyncAPI(), map[string][]string{}
	for _, message := range []any{
		events.NextRequest{}, events.StatusRequest{}, events.ReplanRequest{}, events.LoadRequest{}, events.QuoteRequest{},
		events.HistoryRequest{}, events.AckRequest{}, events.MachinesRequest{},
		events.Applied{}, events.Quote{}, events.History{}, events.Machines{}, events.Failure{},
	} {
		jsonFields(reflect.TypeOf(message), fields)
	}
	for name, names := range fields {
		described := slices.Sorted(maps.Keys(api.Components.Schemas[name].Properties))
		want(t, "the described fields of "+name, fmt.Sprint(described), fmt.Sprint(names))
	}
	structs, values := declared()
	for _, name := range structs {
		want(t, name+" is part of a message", fields[name] != nil, true)
	}
	for _, topic := range values["Topic"] {
		api.channelOf(t, events.Topic(topic).Subject("m"))
	}
	delete(values, "Topic")
	for name, list := range values {
		want(t, "the described values of "+name, fmt.Sprint(api.Components.Schemas[name].Enum), fmt.Sprint(list))
	}
}
