package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/leeway-scheduling/leeway/config"
)

// pageUser is the operator inside the daemon. No configured name begins like it.
const pageUser = "_page"

// admit sets up TLS and the users. It returns the password of those inside the
// daemon, which is new at each start and never leaves the process.
func admit(settings *server.Options, options Options) (inside string, err error) {
	access := options.Access
	if settings.TLSConfig, err = access.ServerTLS(); err != nil {
		return "", err
	}
	settings.MQTT.TLSConfig = settings.TLSConfig
	if len(access.Users) == 0 {
		return "", moveStreams(options.Dir, config.DaemonAccount, server.DEFAULT_GLOBAL_ACCOUNT)
	}
	inside = rand.Text()
	passwords := map[string]string{config.DaemonUser: inside, pageUser: inside}
	for _, user := range access.Users {
		if passwords[user.Name], err = user.ReadPassword(); err != nil {
			return "", err
		}
	}
	access.Users = append(slices.Clone(access.Users), config.User{Name: pageUser, Role: config.Operator})
	var parsed server.Options
	if err := parsed.ProcessConfigString(access.EmbeddedAccounts(options.MQTT != "")); err != nil {
		return "", fmt.Errorf("cannot set up the users: %w", err)
	}
	for _, user := range parsed.Users {
		user.Password = passwords[user.Username]
	}
	settings.Accounts, settings.Users = parsed.Accounts, parsed.Users
	return inside, moveStreams(options.Dir, server.DEFAULT_GLOBAL_ACCOUNT, config.DaemonAccount)
}

// moveStreams keeps the data when the first user is added or the last removed. The
// server files streams by account, and its default account can export nothing.
func moveStreams(dir, fromAccount, toAccount string) error {
	from := filepath.Join(dir, server.JetStreamStoreDir, fromAccount)
	to := filepath.Join(dir, server.JetStreamStoreDir, toAccount)
	if _, err := os.Stat(filepath.Join(from, "streams", journalStream)); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	// Only empty directories go. If anything stays, the move fails and says so.
	_ = os.Remove(filepath.Join(to, "streams"))
	_ = os.Remove(to)
	if err := os.Rename(from, to); err != nil {
		return fmt.Errorf("cannot move the streams to the account that now holds them: %w", err)
	}
	return nil
}

// ClientConn returns a new connection for a client inside the daemon, which the
// caller closes. On an embedded server with users it has an operator's rights.
// On any other it has the daemon's own, as those are the only credentials at hand.
func (s *Store) ClientConn(name string) (*nats.Conn, error) {
	return s.dial(pageUser, nats.Name(name))
}
