package plan

import (
	"cmp"
	"slices"
)

// A Relation is one of Allen's seven ways for an interval to lie to another
// (Communications of the ACM 26, 1983). Six have a converse, which makes thirteen.
type Relation string

// The relations of an interval a to an interval b.
const (
	AllenPrecedes Relation = "precedes" // a ends before b starts
	AllenMeets    Relation = "meets"    // a ends as b starts
	AllenOverlaps Relation = "overlaps" // a starts first, and ends inside b
	AllenStarts   Relation = "starts"   // both start together, and a ends first
	AllenDuring   Relation = "during"   // a lies strictly inside b
	AllenEnds     Relation = "ends"     // both end together, and a starts last
	AllenEquals   Relation = "equals"
)

// Relate returns the relation of a to b or, if converse is set, that of b to a.
func Relate(a, b Interval) (relation Relation, converse bool) {
	byStart, byEnd := cmp.Compare(a.Release, b.Release), cmp.Compare(a.Due, b.Due)
	switch {
	case byStart == 0 && byEnd == 0:
		return AllenEquals, false
	case byStart == 0:
		return AllenStarts, byEnd > 0
	case byEnd == 0:
		return AllenEnds, byStart < 0
	case byStart != byEnd:
		return AllenDuring, byStart < 0
	}
	if converse = byStart > 0; converse {
		a, b = b, a
	}
	return [...]Relation{AllenPrecedes, AllenMeets, AllenOverlaps}[1+cmp.Compare(a.Due, b.Release)], converse
}

// Bases returns the intervals that lie strictly inside no other, by index.
func Bases(keys []Interval) []int {
	// Negating both keys turns "inside" into "around", and so bases into tops.
	negated := make([]Interval, len(keys))
	for j, key := range keys {
		negated[j] = Interval{-key.Release, -key.Due}
	}
	return slices.Sorted(slices.Values(NewStructure(negated).tops))
}

// BasePyramid returns the b-pyramid of a base: the intervals strictly inside it.
func BasePyramid(keys []Interval, base int) []int {
	var inside []int
	for j, key := range keys {
		if relation, converse := Relate(key, keys[base]); relation == AllenDuring && !converse {
			inside = append(inside, j)
		}
	}
	return inside
}
