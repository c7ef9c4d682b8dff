package main

import "testing"

func TestNoEndIsShownBeforeItsReleaseOrTheStart(t *testing.T) {
	inShifts(t)
	for now, row := range map[string]string{
		"2027-03-19T12:00": "z,saw,2027-03-22 06:00,0,2027-03-22 06:00",
		"2027-03-20T12:00": "z,saw,2027-03-18 06:00,0,2027-03-22 06:00",
	} {
		const monday = "Mon 22 Mar 06:00"
		wantParts(t, outputOf(t, datedHeader+row, "plan - --now "+now), "0m  "+monday+"  "+monday+"  "+monday+"  "+monday)
	}
}
