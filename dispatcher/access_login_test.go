package dispatcher

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events/client"
)

func fileWith(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	return must(path, os.WriteFile(path, content, 0o600))
}

// selfSigned returns a certificate for loopback that is its own authority.
func selfSigned(t *testing.T) config.KeyPair {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	der := must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))
	return config.KeyPair{
		CertFile: fileWith(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})),
		KeyFile:  fileWith(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))})),
	}
}

// withJWTs returns the configuration of a server that trusts one account, and a user's credentials.
func withJWTs() (text string, creds []byte) {
	operator, system, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	id := func(key nkeys.KeyPair) string { return must(key.PublicKey()) }
	claims := jwt.NewAccountClaims(id(account))
	claims.Limits.DiskStorage, claims.Limits.MemoryStorage = jwt.NoLimit, jwt.NoLimit
	text = fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload: {%[2]s: %q, %s: %q}",
		must(jwt.NewOperatorClaims(id(operator)).Encode(operator)),
		id(system), must(jwt.NewAccountClaims(id(system)).Encode(operator)), id(account), must(claims.Encode(operator)))
	return text, must(jwt.FormatUserConfig(must(jwt.NewUserClaims(id(user)).Encode(account)), must(user.Seed())))
}

func (p plant) ping(access config.Access) error {
	conn, err := nats.Connect(p.url, must(access.ConnectOptions())...)
	if err != nil {
		return err
	}
	defer conn.Close()
	return client.New(conn).Ping(p.soon())
}

func TestEveryWayToLogInToAServer(t *testing.T) {
	secret := config.Secret{File: fileWith(t, []byte(testPassword))}
	nkey, pair := must(nkeys.CreateUser()), selfSigned(t)
	trusting, creds := withJWTs()
	for name, way := range map[string]struct {
		server string
		access config.Access
	}{
		"password": {"authorization {user: ann, password: " + testPassword + "}", config.Access{User: "ann", Password: secret}},
		"token":    {"authorization {token: " + testPassword + "}", config.Access{Token: secret}},
		"nkey":     {"authorization {users: [{nkey: " + must(nkey.PublicKey()) + "}]}", config.Access{NKeyFile: fileWith(t, must(nkey.Seed()))}},
		"creds":    {trusting, config.Access{CredsFile: fileWith(t, creds)}},
		"certificate": {
			fmt.Sprintf("tls {cert_file: %q, key_file: %q, ca_file: %[1]q, verify: true}", pair.CertFile, pair.KeyFile),
			config.Access{CAFile: pair.CertFile, ClientCertificate: pair},
		},
	} {
		t.Run(name, func(t *testing.T) {
			cfg := testConfig(t, config.EventClock)
			cfg.NATS = ownServer(t, way.server)
			cfg.Access = config.Access{CAFile: way.access.CAFile, Token: config.Secret{File: fileWith(t, []byte("wrong-horse"))}}
			if got := refusal(t, cfg, Options{}); !strings.Contains(got, "cannot join") || strings.Contains(got, "horse") {
				t.Errorf("with the wrong credentials: %s", got)
			}
			cfg.Access = way.access
			if p, _ := serveUntil(t, cfg, Options{}); p.ping(way.access) != nil {
				t.Error("a client with the same credentials does not reach the daemon")
			}
		})
	}
}

func TestEmbeddedTLSAndItsLog(t *testing.T) {
	var log strings.Builder
	cfg := withUsers(t, testConfig(t, config.EventClock))
	cfg.Access.Certificate = selfSigned(t)
	p, stop := serveUntil(t, cfg, Options{Log: zerolog.New(zerolog.SyncWriter(&log)).Level(zerolog.TraceLevel)})
	viewer := config.Access{User: "viewer", Users: cfg.Access.Users}
	if err := p.ping(viewer); err == nil || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("trusting no authority: got %v", err)
	}
	viewer.CAFile = cfg.Access.Certificate.CertFile
	if err := p.ping(viewer); err != nil {
		t.Error(err)
	}
	viewer.Password = config.Secret{File: fileWith(t, []byte("wrong-horse"))}
	if p.ping(viewer) == nil || p.ping(config.Access{CAFile: viewer.CAFile, Token: viewer.Password}) == nil {
		t.Error("a wrong secret was let in")
	}
	stop()
	if got := log.String(); strings.Contains(got, "horse") || strings.Contains(got, "Plaintext") || !strings.Contains(got, "authentication error") {
		t.Errorf("want the failed login in the log, and no secret:\n%s", got)
	}
}
