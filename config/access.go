package config

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
)

// Access says who may come in, and how we prove ourselves to a NATS server.
type Access struct {
	// Users may connect and log in. If there are none, anyone may.
	Users []User
	// AllowAnyone permits listening beyond loopback without users.
	AllowAnyone bool
	// Certificate is the embedded server's. With one, it takes only TLS.
	Certificate KeyPair

	// The rest is for connecting. At most one way to log in is given.
	User                string
	Password, Token     Secret
	CredsFile, NKeyFile string
	CAFile              string
	ClientCertificate   KeyPair
}

// A KeyPair names the PEM files of a certificate and its key.
type KeyPair struct{ CertFile, KeyFile string }

const (
	allowAnyoneKey   = "allow-anyone-on-the-network"
	passwordVariable = variablePrefix + "PASSWORD"
	tokenVariable    = variablePrefix + "TOKEN"
)

// ConnectKeys are the settings of whatever connects to a NATS server, for [AddFlags].
func ConnectKeys() []string {
	return []string{"user", passwordFileKey, "token-file", "creds-file", "nkey-file", "tls.ca", "tls.client-cert", "tls.client-key"}
}

// ListenKeys are the settings that guard the daemon's listeners, for [AddFlags].
func ListenKeys() []string { return []string{allowAnyoneKey, "tls.cert", "tls.key"} }

func accessSettings() []setting {
	plain := func(key, help string, field func(*Access) *string) setting {
		return setting{key, "", help, func(c *Config, text string) error { *field(&c.Access) = text; return nil }}
	}
	return []setting{
		{allowAnyoneKey, "false", "listen beyond loopback with no users, so that whoever can connect can do anything", setAllowAnyone},
		plain("tls.cert", "serve NATS over TLS, with the certificate in `FILE`", func(a *Access) *string { return &a.Certificate.CertFile }),
		plain("tls.key", "the `FILE` with the key of --tls-cert", func(a *Access) *string { return &a.Certificate.KeyFile }),
		plain("user", "log in to NATS as `NAME`, with "+passwordVariable+" or --password-file", func(a *Access) *string { return &a.User }),
		plain(passwordFileKey, "read the password of --user from `FILE`", func(a *Access) *string { return &a.Password.File }),
		plain("token-file", "log in to NATS with the token in `FILE` (or set "+tokenVariable+")", func(a *Access) *string { return &a.Token.File }),
		plain("creds-file", "log in to NATS with the JWT and seed in `FILE`", func(a *Access) *string { return &a.CredsFile }),
		plain("nkey-file", "log in to NATS with the nkey seed in `FILE`", func(a *Access) *string { return &a.NKeyFile }),
		plain("tls.ca", "connect over TLS, and trust the authority in `FILE`", func(a *Access) *string { return &a.CAFile }),
		plain("tls.client-cert", "show the NATS server the certificate in `FILE`", func(a *Access) *string { return &a.ClientCertificate.CertFile }),
		plain("tls.client-key", "the `FILE` with the key of --tls-client-cert", func(a *Access) *string { return &a.ClientCertificate.KeyFile }),
	}
}

func setAllowAnyone(c *Config, text string) error {
	err := choose(&text, text, "true", "false")
	c.Access.AllowAnyone = text == "true"
	return err
}

// readAccess comes after the settings. It reads no secret, since a client that
// shares the daemon's file has only its own.
func (l *loader) readAccess(a *Access) {
	a.Users = l.users
	for _, secret := range []struct {
		*Secret
		key, variable string
	}{{&a.Password, passwordFileKey, passwordVariable}, {&a.Token, "token-file", tokenVariable}} {
		if os.Getenv(secret.variable) != "" && (secret.File == "" || l.origins[secret.key] == l.file.path) {
			*secret.Secret = Secret{Variable: secret.variable}
			l.file.values = append(l.file.values, Value{strings.TrimSuffix(secret.key, "-file"), "***", secret.variable})
		}
	}
	ways := []bool{a.User != "", a.Token.given(), a.CredsFile != "", a.NKeyFile != ""}
	if len(slices.DeleteFunc(ways, func(given bool) bool { return !given })) > 1 {
		l.faults = append(l.faults, errors.New("expected one way to log in: user, a token, creds-file or nkey-file"))
	}
	for _, pair := range [][2]string{{"tls.cert", "tls.key"}, {"tls.client-cert", "tls.client-key"}} {
		if cert, key := l.origins[pair[0]], l.origins[pair[1]]; (cert == "") != (key == "") {
			l.fault(cert+key, fmt.Errorf("expected %s and %s together", pair[0], pair[1]))
		}
	}
}

// CheckServing names all that would keep a daemon from starting safely: an open
// listener, and a secret or a certificate that cannot be read.
func (c Config) CheckServing() error {
	faults := []error{c.Access.CheckListener("http", c.HTTP)}
	if c.NATS == "" {
		_, err := c.Access.ServerTLS()
		faults = append(faults, c.Access.CheckListener("listen", c.Listen), c.Access.CheckListener("mqtt", c.MQTT), err)
	} else {
		_, err := c.Access.ConnectOptions()
		if faults = append(faults, err); c.MQTT != Off {
			faults = append(faults, errors.New("mqtt is for the embedded server: turn on MQTT in the configuration of the server that nats names"))
		}
	}
	for _, r := range c.Receivers {
		_, _, err := r.Read()
		faults = append(faults, err)
	}
	if c.NATS == "" || c.HTTP != Off {
		_, err := c.Access.Logins()
		faults = append(faults, err)
	}
	return errors.Join(faults...)
}

// CheckListener refuses the address of a setting if it lets strangers in. It looks
// up no name: only localhost and loopback addresses count as this computer.
func (a Access) CheckListener(key, address string) error {
	host, _, _ := net.SplitHostPort(address)
	ip, _ := netip.ParseAddr(host)
	if address == Off || ip.IsLoopback() || strings.EqualFold(host, "localhost") || len(a.Users) > 0 || a.AllowAnyone {
		return nil
	}
	return fmt.Errorf("%s %.60q reaches beyond this computer, and no users are configured, so anyone on the network could "+
		"dispatch and change orders: add users, use 127.0.0.1, or pass --%s", key, address, allowAnyoneKey)
}

// ServerTLS returns the embedded server's TLS configuration, or nil if it has none.
func (a Access) ServerTLS() (*tls.Config, error) {
	if a.Certificate == (KeyPair{}) {
		return nil, nil
	}
	pair, err := tls.LoadX509KeyPair(a.Certificate.CertFile, a.Certificate.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("tls.cert and tls.key: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}, nil
}

// ConnectOptions returns the credentials and the TLS settings for [nats.Connect].
func (a Access) ConnectOptions() ([]nats.Option, error) {
	login, err := a.login()
	if err != nil {
		return nil, err
	}
	options := []nats.Option{login}
	if a.CAFile != "" {
		options = append(options, nats.RootCAs(a.CAFile))
	}
	if pair := a.ClientCertificate; pair != (KeyPair{}) {
		options = append(options, nats.ClientCert(pair.CertFile, pair.KeyFile))
	}
	// The options read their files when applied, and a bad file is bad input.
	var trial nats.Options
	for _, option := range options {
		if err := option(&trial); err != nil {
			return nil, err
		}
	}
	return options, nil
}

func (a Access) login() (nats.Option, error) {
	switch {
	case a.User != "":
		password, err := a.ownPassword()
		return nats.UserInfo(a.User, password), about("the password of user "+a.User, err)
	case a.Token.given():
		token, err := a.Token.Read()
		return nats.Token(token), about("the token", err)
	case a.CredsFile != "":
		_, err := Secret{File: a.CredsFile}.Read()
		return nats.UserCredentials(a.CredsFile), about("creds-file", err)
	case a.NKeyFile != "":
		if _, err := (Secret{File: a.NKeyFile}).Read(); err != nil {
			return nil, about("nkey-file", err)
		}
		option, err := nats.NkeyOptionFromSeed(a.NKeyFile)
		return option, about("nkey-file", err)
	}
	return func(*nats.Options) error { return nil }, nil
}

// ownPassword falls back on the entry among the users, for commands run beside the daemon.
func (a Access) ownPassword() (string, error) {
	secret := a.Password
	if i := slices.IndexFunc(a.Users, func(u User) bool { return u.Name == a.User }); i >= 0 {
		secret = cmp.Or(secret, a.Users[i].Password)
	}
	return secret.Read()
}

func about(what string, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	return nil
}
