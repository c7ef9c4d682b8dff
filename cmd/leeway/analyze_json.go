package main

import (
	"context"
	"fmt"
	"io"
)

const jobsExplainedInJSON = 200

// machineAnalysisJSON is a machine of analyze --json, less the lists that are streamed.
type machineAnalysisJSON struct {
	Machine        string  `json:"machine"`
	WorkingTime    bool    `json:"working_time,omitzero"`
	Log10Sequences float64 `json:"log10_sequences"`
	// FormulaCount is text because it can pass the range of a float.
	FormulaCount  string `json:"formula_count"`
	OptimumBounds struct {
		Lower *float64 `json:"lower"`
		Upper *float64 `json:"upper"`
	} `json:"optimum_bounds"`
	Tops             []string        `json:"tops"`
	WindowsDisjoint  bool            `json:"windows_disjoint"`
	Overlaps         [][2]windowJSON `json:"overlaps"`
	OverlapsComplete bool            `json:"overlaps_complete"`
}

type windowJSON struct {
	Job    string `json:"job"`
	Window string `json:"window"`
}

func (s *shopAnalysis) writeJSON(ctx context.Context, w io.Writer) error {
	out := s.beginJSON(w)
	for _, m := range s.machines {
		out.beginObject(s.machineJSON(m))
		s.writeJobsJSON(out, m.machineSet, func(b []byte, job int) []byte { return s.appendJob(b, m, job) })
		s.writeSequencesJSON(ctx, out, m.machineSet)
		out.endObject()
	}
	return out.finish()
}

func (s *shopAnalysis) machineJSON(m machineAnalysis) machineAnalysisJSON {
	machine := machineAnalysisJSON{
		Machine: m.name, WorkingTime: m.Timeline.Calendar != nil,
		Log10Sequences: thousandths(m.Log10Sequences()), FormulaCount: m.Count().String(), Tops: m.ids(m.Tops()),
		WindowsDisjoint: len(m.overlaps) == 0, Overlaps: make([][2]windowJSON, len(m.overlaps)), OverlapsComplete: m.allOverlaps,
	}
	lower, upper := m.Bounds()
	machine.OptimumBounds.Lower, machine.OptimumBounds.Upper = s.units(lower), s.units(upper)
	for i, o := range m.overlaps {
		machine.Overlaps[i] = [2]windowJSON{{m.Jobs[o.A].ID, windowName(o.AIsDue)}, {m.Jobs[o.B].ID, windowName(o.BIsDue)}}
	}
	return machine
}

// appendJob adds what only an analysis says of a job.
func (s *shopAnalysis) appendJob(b []byte, m machineAnalysis, job int) []byte {
	first, last := m.Pyramids(job)
	b = fmt.Appendf(b, `,"pyramids":{"first":%d,"last":%d}`, first+1, last+1)
	if s.explains(m, job, jobsExplainedInJSON) {
		b = appendStrings(append(b, `,"most_favourable":`...), m.ids(m.MostFavourable(job)))
		b = appendStrings(append(b, `,"least_favourable":`...), m.ids(m.LeastFavourable(job)))
	}
	return b
}
