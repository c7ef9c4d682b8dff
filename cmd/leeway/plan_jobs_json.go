package main

import (
	"encoding/json"
	"strconv"

	"github.com/leeway-scheduling/leeway/plan"
)

// writeJobsJSON writes the fields of each job that plan and analyze share, and
// those that more appends. Jobs are nearly all of the output, and spelling them
// here is several times faster than reflection.
func (s *shopFile) writeJobsJSON(out *jsonStream, m machineSet, more func(b []byte, job int) []byte) {
	out.beginList("jobs")
	var b []byte
	for j := range m.Jobs {
		if b = b[:0]; j > 0 {
			b = append(b, ',')
		}
		b = appendText(append(b, `{"id":`...), m.Jobs[j].ID)
		b = strconv.AppendBool(append(b, `,"top":`...), m.IsTop(j))
		b = appendDate(append(b, `,"due":`...), m.DueDate(j))
		b = appendDate(append(b, `,"structure":{"release":`...), m.Timeline.StartDate(m.Keys[j].Release))
		b = appendDate(append(b, `,"due":`...), m.Timeline.Date(m.Keys[j].Due))
		b = more(append(b, '}'), j)
		best, worst := m.Lateness(j)
		b = s.appendLength(append(b, `,"best_lateness":`...), best)
		b = s.appendLength(append(b, `,"worst_lateness":`...), worst)
		if attributes := m.Orders[j].Attributes; len(attributes) > 0 {
			b = appendStrings(append(b, `,"attributes":`...), attributes)
		}
		b = append(b, '}')
		out.write(b)
	}
	out.write([]byte("]"))
}

func appendDate(b []byte, date plan.Date) []byte {
	if units, plain := date.Plain(); plain {
		return appendNumber(b, units)
	}
	text, _ := date.MarshalJSON() // Every date has a spelling.
	return append(b, text...)
}

func (s *shopFile) appendLength(b []byte, length plan.Time) []byte {
	if units := s.units(length); units != nil {
		return appendNumber(b, *units)
	}
	return append(b, "null"...)
}

func appendNumber(b []byte, number float64) []byte {
	if whole := int64(number); float64(whole) == number {
		return strconv.AppendInt(b, whole, 10)
	}
	return strconv.AppendFloat(b, number, 'f', -1, 64)
}

// appendText leaves all escaping to the library.
func appendText(b []byte, text string) []byte {
	for _, c := range []byte(text) {
		if c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' {
			return appendStrings(b, text)
		}
	}
	return append(append(append(b, '"'), text...), '"')
}

func appendStrings[Text string | []string | map[string]string](b []byte, text Text) []byte {
	encoded, _ := json.Marshal(text) // Strings always encode.
	return append(b, encoded...)
}
