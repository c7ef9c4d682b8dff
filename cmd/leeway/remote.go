package main

import (
	"context"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
)

// greetingTimeout bounds the look for a daemon, so that its absence is told quickly.
const greetingTimeout = 3 * time.Second

// A remote is one run of a command that talks to a daemon.
type remote struct {
	*client.Client
	cmd     *cobra.Command
	cfg     config.Config
	out     io.Writer
	json    bool
	timeout time.Duration
	conn    *nats.Conn
	// refuse ends the command's context, as the server answers nothing that it denies.
	refuse context.CancelCauseFunc
	// reported is set by a command whose output already tells of its failure.
	reported bool
}

// clientCommand gives a command the flags that all clients share. Run checks its
// input first, and then connects.
func clientCommand(cmd *cobra.Command, run func(r *remote, args []string) error) *cobra.Command {
	r := &remote{cmd: cmd}
	config.AddFlags(cmd.Flags(), append(config.ConnectKeys(), "nats")...)
	cmd.Flags().Lookup("nats").Usage = "`URL` of the daemon's NATS server (default: the configured nats, or else the configured listen address)"
	cmd.Flags().BoolVar(&r.json, "json", false, "print JSON")
	cmd.Flags().DurationVar(&r.timeout, "timeout", time.Minute, "how long to wait for each answer")
	cmd.RunE = func(_ *cobra.Command, args []string) (err error) {
		if r.cfg, err = loadConfig(cmd); err != nil {
			return err
		}
		if r.timeout <= 0 {
			return badInput(fmt.Errorf("--timeout %s: expected a duration above zero", r.timeout))
		}
		r.out = cmd.OutOrStdout()
		err = r.unlessRefused(func() error { return run(r, args) })
		if r.conn != nil {
			r.conn.Close()
		}
		if failure, ok := errors.AsType[*events.Error](err); ok && r.json && !r.reported {
			return errors.Join(err, r.printJSON(events.Failure{Error: failure}))
		}
		return err
	}
	return cmd
}

// connect makes sure that a daemon is there.
func (r *remote) connect() error {
	address := daemonURL(r.cfg)
	shown, err := redact(address)
	if err != nil {
		return badInput(errors.New("nats: expected a URL such as nats://127.0.0.1:4222"))
	}
	options, err := r.cfg.Access.ConnectOptions()
	if err != nil {
		return badInput(err)
	}
	conn, err := nats.Connect(address, append(append(client.ConnectOptions(), options...),
		nats.Name("leeway "+r.cmd.Name()), nats.ErrorHandler(r.noteRefusal), nats.Timeout(greetingTimeout))...)
	if errors.Is(err, nats.ErrAuthorization) {
		return fmt.Errorf("the server at %s refused the login: check --user, and LEEWAY_PASSWORD or --password-file", shown)
	}
	if _, unknown := errors.AsType[x509.UnknownAuthorityError](err); unknown {
		return fmt.Errorf("the certificate of %s is from an unknown authority: name that authority's with --tls-ca", shown)
	}
	const advice = `Start one with "leeway serve", or say where it is with --nats URL.`
	if errors.Is(err, nats.ErrNoServers) {
		return events.Errorf(events.Unavailable, "no daemon at %s. %s", shown, advice)
	}
	if err != nil {
		return events.Errorf(events.Unavailable, "cannot reach a daemon at %s: %s", shown, err)
	}
	r.conn, r.Client = conn, client.New(conn)
	if conn.ConnectedClusterName() != "" {
		return nil // a standby may be about to take over, which the calls wait for
	}
	ctx, cancel := context.WithTimeout(r.cmd.Context(), min(greetingTimeout, r.timeout))
	defer cancel()
	if err := r.greet(ctx); err != nil {
		return fmt.Errorf("NATS is running at %s, but %w. %s", shown, err, advice)
	}
	return nil
}

func daemonURL(cfg config.Config) string {
	if cfg.NATS != "" {
		return cfg.NATS
	}
	host, port, _ := net.SplitHostPort(cfg.Listen)
	if ip := net.ParseIP(host); host == "" || ip != nil && ip.IsUnspecified() {
		host = "127.0.0.1"
	}
	return "nats://" + net.JoinHostPort(host, port)
}

// redact drops the credentials from a list of URLs.
func redact(addresses string) (string, error) {
	var shown []string
	for address := range strings.SplitSeq(addresses, ",") {
		if address = strings.TrimSpace(address); !strings.Contains(address, "://") {
			address = "nats://" + address
		}
		parsed, err := url.Parse(address)
		if err != nil {
			return "", err
		}
		shown = append(shown, parsed.Scheme+"://"+parsed.Host)
	}
	return strings.Join(shown, ","), nil
}

// call makes one call of the client within --timeout.
func call[Request, Reply any](r *remote, method func(context.Context, string, Request) (Reply, error), machine string, request Request) (Reply, error) {
	ctx, cancel := context.WithTimeout(r.cmd.Context(), r.timeout)
	defer cancel()
	return method(ctx, machine, request)
}

func (r *remote) machines() ([]events.Status, error) {
	ctx, cancel := context.WithTimeout(r.cmd.Context(), r.timeout)
	defer cancel()
	return r.Machines(ctx)
}

// connectTo connects, and returns the machine that args name, or else the
// daemon's only machine, or else its default one.
func (r *remote) connectTo(args []string) (machine string, err error) {
	if err := r.connect(); err != nil {
		return "", err
	}
	if len(args) > 0 {
		return args[0], nil
	}
	machines, err := r.machines()
	if err != nil {
		return "", err
	}
	tokens := make([]string, len(machines))
	for i, status := range machines {
		tokens[i] = status.Machine
	}
	switch {
	case len(tokens) == 0:
		return "", events.Errorf(events.UnknownMachine, "%s", noMachines)
	case len(tokens) == 1:
		return tokens[0], nil
	case slices.Contains(tokens, events.DefaultMachine):
		return events.DefaultMachine, nil
	default:
		return "", events.Errorf(events.UnknownMachine, "name one of the machines: %s", strings.Join(tokens, ", "))
	}
}

// show prints a reply as JSON or for a person, as --json says.
func show[Reply any](r *remote, reply Reply, forPerson func(io.Writer, Reply)) error {
	if r.json {
		return r.printJSON(reply)
	}
	var text strings.Builder
	forPerson(&text, reply)
	_, err := io.WriteString(r.out, text.String())
	return err
}

// printJSON writes one line, so that a stream of them is JSON Lines.
func (r *remote) printJSON(value any) error {
	encoder := json.NewEncoder(r.out)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
