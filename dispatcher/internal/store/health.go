package store

import "errors"

var errNotConnected = errors.New("not connected to the NATS server")

// Health returns nil, or why writes cannot be trusted now.
func (s *Store) Health() error {
	if !s.conn.IsConnected() {
		return errNotConnected
	}
	return nil
}
