// Package settings sets up the pure machine from the configuration, alike for the
// daemon and the simulator.
package settings

import (
	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
)

// Of returns a machine's settings.
func Of(cfg config.Config) machine.Settings {
	return machine.Settings{
		Unit:           cfg.Unit,
		Zone:           cfg.Zone,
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
