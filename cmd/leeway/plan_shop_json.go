package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/leeway-scheduling/leeway/plan"
)

// units is null for the lateness of jobs that have no due.
func (s *shopFile) units(length plan.Time) *float64 {
	if length == -plan.Never {
		return nil
	}
	return new(s.timeline.Units(length))
}

func thousandths(x float64) float64 { return math.Round(x*1000) / 1000 }

func (s *shopFile) writeSequencesJSON(ctx context.Context, out *jsonStream, m machineSet) {
	if !s.list {
		return
	}
	out.beginList("sequences")
	// The stream remembers its error.
	_, complete, _ := m.eachSequence(ctx, s.limit, func(ids []string) error {
		out.write(out.encode(ids))
		return out.err
	})
	out.endList("sequences", complete)
}

// A jsonStream writes lists that are too long to hold in memory. It does nothing
// after its first error.
type jsonStream struct {
	out       io.Writer
	element   bytes.Buffer
	separator string
	err       error
}

// beginJSON leaves the stream inside the list of machines.
func (s *shopFile) beginJSON(w io.Writer) *jsonStream {
	out := &jsonStream{out: w}
	out.beginObject(struct {
		Format int    `json:"format"`
		Unit   string `json:"unit"`
	}{1, s.cfg.UnitText()})
	out.beginList("machines")
	return out
}

func (j *jsonStream) finish() error {
	j.write([]byte("]}\n"))
	return j.err
}

// encode returns a list's next element. It is valid until the next call.
func (j *jsonStream) encode(value any) []byte {
	j.element.Reset()
	j.element.WriteString(j.separator)
	j.separator = ","
	if j.err == nil {
		j.err = json.NewEncoder(&j.element).Encode(value)
	}
	return bytes.TrimSuffix(j.element.Bytes(), []byte("\n"))
}

// beginObject writes a struct's fields, and leaves the object open for lists.
func (j *jsonStream) beginObject(fields any) {
	j.write(bytes.TrimSuffix(j.encode(fields), []byte("}")))
}

func (j *jsonStream) endObject() {
	j.write([]byte("}"))
	j.separator = ","
}

func (j *jsonStream) beginList(name string) {
	j.write(fmt.Appendf(nil, `,"%s":[`, name))
	j.separator = ""
}

func (j *jsonStream) endList(name string, complete bool) {
	j.write(fmt.Appendf(nil, `],"%s_complete":%t`, name, complete))
}

func (j *jsonStream) write(text []byte) {
	if j.err == nil {
		_, j.err = j.out.Write(text)
	}
}
