package plan

import (
	"fmt"
	"maps"
	"strings"
	"unicode"
	"unicode/utf8"
)

// An Order is a job as a planner writes it: one row of an orders file.
type Order struct {
	ID string `json:"id"`
	Columns
}

// Columns describe a job. Each uncertain value has an expected value, a window,
// or both.
type Columns struct {
	Release    Date `json:"release,omitzero"`
	ReleaseMin Date `json:"release_min,omitzero"`
	ReleaseMax Date `json:"release_max,omitzero"`

	Processing    Duration `json:"processing,omitzero"`
	ProcessingMin Duration `json:"processing_min,omitzero"`
	ProcessingMax Duration `json:"processing_max,omitzero"`

	Due    Date `json:"due,omitzero"`
	DueMin Date `json:"due_min,omitzero"`
	DueMax Date `json:"due_max,omitzero"`

	Family string   `json:"family,omitempty"`
	Setup  Duration `json:"setup,omitzero"`

	// Attributes are the planner's other columns. They come back with the job.
	Attributes map[string]string `json:"attributes,omitempty"`
}

// A ColumnError says which value of an order is wrong, and why.
type ColumnError struct {
	Column string
	Value  string
	Reason string
}

func (e *ColumnError) Error() string {
	if e.Value == "" {
		return fmt.Sprintf("%s: %s", e.Column, e.Reason)
	}
	return fmt.Sprintf("%s %.60q: %s", e.Column, e.Value, e.Reason)
}

// MaxIDLength is the longest id of a job, in bytes.
const MaxIDLength = 256

// CheckID returns a [*ColumnError] if the text cannot be a job's id.
func CheckID(id string) error {
	switch {
	case id == "":
		return &ColumnError{Column: "id", Reason: "expected the job's id"}
	case len(id) > MaxIDLength:
		return &ColumnError{"id", id, fmt.Sprintf("expected at most %d bytes", MaxIDLength)}
	case !utf8.ValidString(id) || strings.ContainsFunc(id, unicode.IsControl):
		return &ColumnError{"id", id, "expected text on one line, without control characters"}
	}
	return nil
}

// HasRelease reports whether any release column is given.
func (c Columns) HasRelease() bool {
	return !c.Release.IsZero() || !c.ReleaseMin.IsZero() || !c.ReleaseMax.IsZero()
}

// Forms reports whether any date is a plain number, and whether any is a wall time.
func (c Columns) Forms() (plainNumbers, wallTimes bool) {
	for _, d := range [...]Date{c.Release, c.ReleaseMin, c.ReleaseMax, c.Due, c.DueMin, c.DueMax} {
		plainNumbers = plainNumbers || d.form == plain
		wallTimes = wallTimes || d.form == spelled
	}
	return plainNumbers, wallTimes
}

// SameRelease reports whether both give the same release columns.
func (c Columns) SameRelease(other Columns) bool {
	return c.Release.Equal(other.Release) && c.ReleaseMin.Equal(other.ReleaseMin) && c.ReleaseMax.Equal(other.ReleaseMax)
}

func (c Columns) sameProcessing(other Columns) bool {
	return c.Processing == other.Processing && c.ProcessingMin == other.ProcessingMin && c.ProcessingMax == other.ProcessingMax
}

func (c Columns) sameDue(other Columns) bool {
	return c.Due.Equal(other.Due) && c.DueMin.Equal(other.DueMin) && c.DueMax.Equal(other.DueMax)
}

// Equal reports whether both say the same of a job.
func (c Columns) Equal(other Columns) bool {
	return c.SameRelease(other) && c.sameProcessing(other) && c.sameDue(other) &&
		c.Family == other.Family && c.Setup == other.Setup && maps.Equal(c.Attributes, other.Attributes)
}

// Revised returns c with the columns that the revision gives. An expected value,
// or both ends, replace a whole window; one end alone replaces only that end.
// Attributes are replaced one by one.
func (c Columns) Revised(revision Columns) Columns {
	reviseWindow(&c.ReleaseMin, &c.Release, &c.ReleaseMax, revision.ReleaseMin, revision.Release, revision.ReleaseMax)
	reviseWindow(&c.ProcessingMin, &c.Processing, &c.ProcessingMax, revision.ProcessingMin, revision.Processing, revision.ProcessingMax)
	reviseWindow(&c.DueMin, &c.Due, &c.DueMax, revision.DueMin, revision.Due, revision.DueMax)
	if revision.Family != "" {
		c.Family = revision.Family
	}
	if !revision.Setup.IsZero() {
		c.Setup = revision.Setup
	}
	if len(revision.Attributes) > 0 {
		merged := make(map[string]string, len(c.Attributes)+len(revision.Attributes))
		maps.Copy(merged, c.Attributes)
		maps.Copy(merged, revision.Attributes)
		c.Attributes = merged
	}
	return c
}

func reviseWindow[V interface{ IsZero() bool }](low, expected, high *V, newLow, newExpected, newHigh V) {
	switch {
	case !newExpected.IsZero() || !newLow.IsZero() && !newHigh.IsZero():
		*low, *expected, *high = newLow, newExpected, newHigh
	case !newLow.IsZero():
		*low = newLow
	case !newHigh.IsZero():
		*high = newHigh
	}
}

// Reloaded returns c with only what changed between two versions of its row, so
// that a new file undoes no revision of a value that the planner left alone.
func (c Columns) Reloaded(before, after Columns) Columns {
	if !before.SameRelease(after) {
		c.Release, c.ReleaseMin, c.ReleaseMax = after.Release, after.ReleaseMin, after.ReleaseMax
	}
	if !before.sameProcessing(after) {
		c.Processing, c.ProcessingMin, c.ProcessingMax = after.Processing, after.ProcessingMin, after.ProcessingMax
	}
	if !before.sameDue(after) {
		c.Due, c.DueMin, c.DueMax = after.Due, after.DueMin, after.DueMax
	}
	if before.Family != after.Family {
		c.Family = after.Family
	}
	if before.Setup != after.Setup {
		c.Setup = after.Setup
	}
	if !maps.Equal(before.Attributes, after.Attributes) {
		c.Attributes = reloadAttributes(c.Attributes, before.Attributes, after.Attributes)
	}
	return c
}

func reloadAttributes(current, before, after map[string]string) map[string]string {
	merged := make(map[string]string, len(after))
	maps.Copy(merged, current)
	for name := range before {
		if _, kept := after[name]; !kept {
			delete(merged, name)
		}
	}
	for name, value := range after {
		if old, known := before[name]; !known || old != value {
			merged[name] = value
		}
	}
	return merged
}
