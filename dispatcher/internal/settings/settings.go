// Package settings sets up the pure machine from the configuration, alike for the
// daemon and the simulator.
package settings

import (
	"time"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
)

// Of returns the settings of the machine with this name or token.
func Of(cfg config.Config, name string) machine.Settings {
	timeline := cfg.Timeline(name)
	return machine.Settings{
		Unit:           cfg.Unit,
		Zone:           timeline.Zone,
		Calendar:       timeline.Calendar,
		LoadZone:       time.LoadLocation,
		Uncertainty:    timeline.Uncertainty,
		EventClock:     cfg.Clock == config.EventClock,
		Target:         cfg.Target,
		Promising:      cfg.Promise,
		StrictMenu:     cfg.Menu == config.Strict,
		ReplanOnBreak:  cfg.Replan == config.ReplanOnGuarantee,
		AssumeReleases: cfg.Releases == config.Assumed,
		Handover:       cfg.Handover,
		Tolerance:      cfg.Tolerance,
		Grace:          cfg.Grace,
	}
}
