package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
)

func init() { commands = append(commands, newHealthCommand) }

const healthTimeout = 3 * time.Second

func newHealthCommand() *cobra.Command {
	var ready bool
	cmd := &cobra.Command{
		Use:   "health",
		Short: "Ask a daemon whether it is healthy",
		Long: `Ask the daemon at the --http address for /healthz, and print its role: starting,
standby or active. If it is in trouble, say why and exit 1.`,
		Example: "  leeway health\n  leeway health --ready --http 127.0.0.1:8081",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			if cfg.HTTP == config.Off {
				return badInput(errors.New("http is off, so the daemon has no health check: give it an address"))
			}
			path := "/healthz"
			if ready {
				path = "/readyz"
			}
			role, err := askHealth(cmd.Context(), cfg.HTTP, path)
			if err == nil {
				_, err = fmt.Fprintln(cmd.OutOrStdout(), printable(role))
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&ready, "ready", false, "fail unless this is the active daemon")
	config.AddFlags(cmd.Flags(), "http")
	return cmd
}

func askHealth(ctx context.Context, address, path string) (string, error) {
	if host, port, _ := net.SplitHostPort(address); host == "" || net.ParseIP(host).IsUnspecified() {
		address = net.JoinHostPort("localhost", port)
	}
	ctx, cancel := context.WithTimeout(ctx, healthTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+address+path, nil)
	if err != nil {
		return "", badInput(err)
	}
	// The transport has no proxy, whatever the environment says.
	reply, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return "", fmt.Errorf("no daemon answers at %s: %w", address, err)
	}
	body, err := io.ReadAll(io.LimitReader(reply.Body, 1<<10))
	text := strings.TrimSpace(string(body))
	if reply.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s answers %s: %s", address, reply.Status, text)
	}
	return text, errors.Join(err, reply.Body.Close())
}
