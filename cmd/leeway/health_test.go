package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestHealth(t *testing.T) {
	standby := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/healthz" {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		fmt.Fprintln(w, "standby")
	}))
	defer standby.Close()
	address := standby.Listener.Addr().String()
	expect := func(code int, text string, args ...string) {
		t.Helper()
		var out strings.Builder
		if got := execute(t.Context(), append([]string{"health"}, args...), nil, &out, &out); got != code || !strings.Contains(out.String(), text) {
			t.Errorf("health %v = %d, %q; want %d, %q", args, got, out.String(), code, text)
		}
	}
	expect(exitOK, "standby", "--http", address)
	expect(exitOK, "standby", "--http", strings.Replace(address, "127.0.0.1", "0.0.0.0", 1))
	expect(exitFailure, "503", "--http", address, "--ready")
	expect(exitBadInput, "off", "--http", "off")
}
