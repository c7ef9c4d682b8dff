package store

import "testing"

func TestTheServersVersionIsChecked(t *testing.T) {
	for version, fit := range map[string]bool{
		"2.9.10": false, "2.11.99": false, "1.20.0": false, "": false, "2.12.0": true, "2.15.3-RC.1": true, "2.100.0": true, "3.0.0": true,
	} {
		if err := checkVersion(version); (err == nil) != fit {
			t.Errorf("checkVersion(%q) = %v", version, err)
		}
	}
}
