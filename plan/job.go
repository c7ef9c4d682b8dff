package plan

// Time is a point or a length of working time, in milliseconds.
type Time int64

// The limits are chosen so that no sum over a machine's jobs comes near Never,
// and no sum with Never overflows.
const (
	// Never is the due of a job that has none, and so also its promise.
	Never Time = 1 << 61
	// MaxTime is the farthest a date may lie from time zero: some 8,900 years.
	MaxTime Time = 1 << 48
	// MaxDuration is the longest processing time or setup: some 34 years.
	MaxDuration Time = 1 << 40
	// MaxJobs is the most open jobs that one machine may have.
	MaxJobs = 100_000
)

// A Window is the closed range that an uncertain value is declared to stay in.
type Window struct {
	Min      Time `json:"min"`
	Expected Time `json:"expected"`
	Max      Time `json:"max"`
}

// Exactly returns the window of a value that is certain.
func Exactly(t Time) Window { return Window{t, t, t} }

// Contains reports whether t lies in the window, ends included.
func (w Window) Contains(t Time) bool { return w.Min <= t && t <= w.Max }

// ExpectedAfter is when to expect something that has not happened by now. Once the
// window has begun, that moves on with the middle of what is left of it.
func (w Window) ExpectedAfter(now Time) Time {
	if now <= w.Min {
		return w.Expected
	}
	return max(now, w.Expected, (now+w.Max)/2)
}

// Compare returns -1 if w lies strictly before other, +1 if strictly after, and
// 0 if the two overlap or touch.
func (w Window) Compare(other Window) int {
	switch {
	case w.Max < other.Min:
		return -1
	case other.Max < w.Min:
		return +1
	default:
		return 0
	}
}

// A Job is one operation on one machine. Windows of different jobs may overlap.
type Job struct {
	ID         string `json:"id"`
	Release    Window `json:"release"`
	Processing Window `json:"processing"`
	// Due is Exactly(Never) for a job that has none.
	Due Window `json:"due"`
	// Setup is paid unless the previous job had the same, non-empty Family.
	Setup  Time   `json:"setup,omitempty"`
	Family string `json:"family,omitempty"`
}

// A Task is a job in one scenario, with its setup counted into Processing.
type Task struct {
	Release, Processing, Due Time
}

// WorstCase returns the latest release, the longest processing and the earliest
// due. Completions only grow with releases and durations, so a bound on this
// scenario holds for every other.
func (j Job) WorstCase() Task {
	return Task{j.Release.Max, j.Processing.Max + j.Setup, j.Due.Min}
}

// BestCase returns the earliest release, the shortest processing with no setup,
// and the latest due.
func (j Job) BestCase() Task {
	return Task{j.Release.Min, j.Processing.Min, j.Due.Max}
}

// SetupAfter returns the setup that j pays when it follows a job of the family.
func (j Job) SetupAfter(family string) Time {
	if j.Family != "" && j.Family == family {
		return 0
	}
	return j.Setup
}
