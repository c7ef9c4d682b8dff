// Package plan is the vocabulary and the mathematics of one machine's schedule.
//
// An [Order] is a job as a planner writes it. On a time axis it becomes a [Job],
// whose release, processing time and due are each a [Window], and in one
// scenario a [Task].
//
// A pair of keys per job makes a [Structure] of tops and pyramids, which stands
// for a set of job sequences: the dominant set of Theorem 1 in Briand, La and
// Erschler, "A robust approach for the single machine scheduling problem",
// Journal of Scheduling 10 (2007). A [Position] walks through that set, and
// bounds what is left of it without listing a single sequence.
//
// Jobs are known by their index in the slice that the caller passed. The package
// is pure: it has no clock and does no I/O.
package plan
