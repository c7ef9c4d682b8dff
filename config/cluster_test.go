package config_test

import (
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/config"
)

func TestAGroupOwnsTheTokensThatItsPatternsMatch(t *testing.T) {
	group := config.Group{Machines: []string{"lathe-*", "saw"}}
	for token, want := range map[string]bool{"lathe-1": true, "lathe-a/b": true, "saw": true, "saw2": false, "mill": false} {
		if group.Owns(token) != want {
			t.Errorf("%s: want %t", token, want)
		}
	}
	if cfg := config.Default(); !cfg.Group.Owns("hall/3") || cfg.Retention != 30*24*time.Hour {
		t.Errorf("by default: %+v, %s", cfg.Group, cfg.Retention)
	}
}
