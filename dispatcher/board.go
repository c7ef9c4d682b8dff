package dispatcher

import (
	"fmt"
	"net/http"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/board"
	"github.com/leeway-scheduling/leeway/events/client"
)

// mountBoard serves the board on every path that the mux has no other use for. It
// has a connection of its own, and so reaches whichever daemon is active.
func (d *replica) mountBoard(mux *http.ServeMux) (stop func(), err error) {
	if d.cfg.HTTP == config.Off {
		return func() {}, nil
	}
	conn, err := d.store.ClientConn("leeway board")
	if err != nil {
		return nil, fmt.Errorf("connecting the board: %w", err)
	}
	page, err := board.New(d.cfg, client.New(conn), d.options.Log)
	if err != nil {
		conn.Close()
		return nil, err
	}
	mux.Handle("/", page)
	return func() {
		page.Close()
		conn.Close()
	}, nil
}
