package board

import (
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/leeway-scheduling/leeway/config"
)

// With Trusted Types and no policy, the browser itself refuses to turn text into markup.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// guard keeps out the pages of other sites, which a browser on the floor may have open.
func guard(cfg config.Config, next http.Handler) http.Handler {
	hosts, origins := hostsOf(cfg), http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		switch host := hostOf(r.Host); {
		case !hosts.has(host):
			http.Error(w, fmt.Sprintf("This board does not go by the name %.100q. If it should, add that to http-hosts.", host), http.StatusMisdirectedRequest)
		case origins.Check(asChange(r)) != nil:
			refuse(w, http.StatusForbidden, "Requests from other sites are refused.")
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// asChange has a read of the shop judged as strictly as a change. Other sites may
// only link to the page.
func asChange(r *http.Request) *http.Request {
	if !strings.HasPrefix(r.URL.Path, "/api/") {
		return r
	}
	change := *r
	change.Method = http.MethodPost
	return &change
}

// hosts are what the board answers to. Any other name that leads here may be a
// stranger's, pointed at us so that their page counts as ours.
type hosts struct {
	names []string
	// anyAddress allows for forwarded ports. An address cannot be pointed elsewhere.
	anyAddress bool
}

func hostsOf(cfg config.Config) hosts {
	h := hosts{anyAddress: !isLoopback(hostOf(cfg.HTTP))}
	names := slices.Clone(cfg.HTTPHosts)
	if h.anyAddress {
		computer, _ := os.Hostname() // without one, the other names still work
		names = append(names, cfg.HTTP, computer)
	}
	for _, name := range names {
		h.names = append(h.names, hostOf(name))
	}
	return h
}

func (h hosts) has(host string) bool {
	_, notAddress := netip.ParseAddr(host)
	return isLoopback(host) || h.anyAddress && notAddress == nil || host != "" && slices.Contains(h.names, host)
}

func hostOf(address string) string {
	if host, _, err := net.SplitHostPort(address); err == nil {
		address = host
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(address, "[]"), "."))
}

func isLoopback(host string) bool {
	address, _ := netip.ParseAddr(host)
	return host == "localhost" || address.IsLoopback()
}
