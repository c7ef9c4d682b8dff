package store

import (
	"errors"
	"fmt"
	"slices"
)

// minimumServer is the oldest NATS server that the daemon joins.
var minimumServer = []int{2, 12, 0}

// embeddedName marks a server whose own daemon takes no lease.
const embeddedName = "leeway-embedded"

// checkServer refuses a server that is unfit to join. It sees only the one that
// it is connected to.
func (s *Store) checkServer() error {
	if s.embedded != nil {
		return nil
	}
	err := checkVersion(s.conn.ConnectedServerVersion())
	if s.conn.ConnectedServerName() == embeddedName {
		err = errors.New("is embedded in another leeway serve, which dispatches alone: reach its store with --data, and give daemons that stand in for each other a NATS server of their own")
	}
	if err != nil {
		return fmt.Errorf("the NATS server at %s %w", s.PublicURL(), err)
	}
	return nil
}

func checkVersion(text string) error {
	version := make([]int, 3)
	_, err := fmt.Sscanf(text, "%d.%d.%d", &version[0], &version[1], &version[2])
	if err != nil || slices.Compare(version, minimumServer) < 0 {
		return fmt.Errorf("has the version %q, and Leeway needs %d.%d.%d or later: upgrade it, or leave out --nats to use the embedded one",
			text, minimumServer[0], minimumServer[1], minimumServer[2])
	}
	return nil
}
