package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher"
)

func TestCommandsFollowTheRoles(t *testing.T) {
	t.Parallel()
	secret := filepath.Join(t.TempDir(), "password")
	if err := os.WriteFile(secret, []byte("correct-horse\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg := config.Default()
	cfg.Data, cfg.Listen, cfg.HTTP, cfg.Clock = t.TempDir(), "127.0.0.1:0", config.Off, config.EventClock
	for _, role := range []config.Role{config.Controller, config.Feed, config.Operator, config.Viewer} {
		cfg.Access.Users = append(cfg.Access.Users, config.User{Name: string(role), Role: role, Machines: []string{"saw"}, Password: config.Secret{File: secret}})
	}
	ctx, stop := context.WithCancel(t.Context())
	ready, ended := make(chan string, 1), make(chan error, 1)
	go func() {
		ended <- dispatcher.Serve(ctx, cfg, dispatcher.Options{Ready: func(url string) { ready <- url }})
		close(ready)
	}()
	c := console{t, <-ready}
	for _, step := range []struct {
		user, line string
		code       int
		want       string
	}{
		{"feed", "load -", exitOK, "saw: 1 added"},
		{"controller", "next saw", exitOK, "run z"},
		{"controller", "send saw completion z", exitOK, ""},
		{"controller", "status saw", exitOK, "saw"},
		{"viewer", "status", exitOK, "Fräse"},
		{"operator", "replan saw", exitOK, ""},
		{"controller", "next Fräse_2_1", exitFailure, `role does not allow that.*leeway.next.Fräse_2_1`},
		{"controller", "next", exitFailure, "name the machine"},
		{"controller", "watch", exitFailure, "role does not allow"},
		{"viewer", "send saw down", exitFailure, "role does not allow"},
		{"stranger", "status", exitFailure, "refused the login"},
	} {
		c.feed(twoMachines, step.code, step.want, append(strings.Fields(step.line), "--user", step.user, "--password-file", secret)...)
	}
	c.expect(exitFailure, "refused the login", "status")
	stop()
	if err := <-ended; err != nil {
		t.Error(err)
	}
}

func TestConfigCheckRefusesAnOpenListener(t *testing.T) {
	t.Setenv("LEEWAY_LISTEN", "0.0.0.0:4222")
	if code, _, stderr := executeWith(t, "", "config", "check"); code != exitBadInput || !strings.Contains(stderr, "anyone on the network") {
		t.Errorf("exit %d: %s", code, stderr)
	}
	if code, _, stderr := executeWith(t, "", "config", "check", "--allow-anyone-on-the-network"); code != exitOK {
		t.Errorf("with the flag, exit %d: %s", code, stderr)
	}
}

func TestConfigNATSNeedsNoSecret(t *testing.T) {
	file := filepath.Join(t.TempDir(), "plant.yaml")
	if err := os.WriteFile(file, []byte("users: [{name: wall-screen, role: viewer, password-file: absent}]"), 0o600); err != nil {
		t.Fatal(err)
	}
	if code, stdout, stderr := executeWith(t, "", "config", "nats", "--config", file); code != exitOK || !strings.Contains(stdout, "password: $NATS_PASSWORD_WALL_SCREEN") {
		t.Errorf("exit %d: %s%s", code, stdout, stderr)
	}
}
