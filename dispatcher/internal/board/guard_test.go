package board_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
)

func TestForeignHostsAndOriginsAreRefused(t *testing.T) {
	t.Parallel()
	cfg := defaults()
	cfg.HTTPHosts = []string{"Board.plant.test"}
	p := open(t, cfg)
	for _, c := range []struct {
		method, path string
		headers      []string
		want         int
	}{
		{"GET", "/", nil, 200},
		{"GET", "/", []string{"Host", "localhost:8080"}, 200},
		{"GET", "/", []string{"Host", "[::1]"}, 200},
		{"GET", "/", []string{"Host", "board.plant.test.:443"}, 200},
		{"GET", "/", []string{"Host", "other.test"}, 421},
		{"GET", "/", []string{"Host", "localhost.other.test"}, 421},
		{"GET", "/api/visitor", []string{"Host", "192.0.2.1:8080"}, 421},
		{"GET", "/", []string{"Sec-Fetch-Site", "cross-site"}, 200},
		{"GET", "/api/live", []string{"Sec-Fetch-Site", "cross-site"}, 403},
		{"GET", "/api/visitor", []string{"Origin", "null"}, 403},
		{"POST", "/api/orders/load", []string{"Origin", "http://other.test"}, 403},
		{"POST", "/api/orders/load", []string{"Sec-Fetch-Site", "same-site"}, 403},
		{"GET", "/api/orders/load", nil, 405},
		{"POST", "/api/orders/read", []string{"Origin", p.URL}, 200},
		{"GET", "/page/none.js", nil, 404},
	} {
		if got, body := p.send(c.method, c.path, threeJobs, c.headers...); got != c.want {
			t.Errorf("%s %s %v: got %d %.100s, want %d", c.method, c.path, c.headers, got, body, c.want)
		}
	}
	if machines := must(p.daemon.Machines(t.Context())); len(machines) > 0 {
		t.Errorf("a refused request loaded %v", machines)
	}

	cfg.HTTP = "0.0.0.0:8080" // as configured; the test's server is on loopback all the same
	p.Server = p.serve(cfg)
	for host, want := range map[string]int{"192.0.2.1:8080": 200, "other.test": 421} {
		if got, _ := p.send("GET", "/", "", "Host", host); got != want {
			t.Errorf("off loopback, %s got %d, want %d", host, got, want)
		}
	}
}

func TestLoginsFollowTheRoles(t *testing.T) {
	t.Parallel()
	p := open(t, withUsers(t, defaults(), password))
	login := func(name string, status int) {
		t.Helper()
		p.post("login", `{"name":"`+name+`","password":"`+password+`"}`, status)
	}
	wantVisitor := func(when string, want int) {
		t.Helper()
		if got, _ := p.send("GET", "/api/visitor", ""); got != want {
			t.Errorf("%s: got %d, want %d", when, got, want)
		}
	}
	changes := []string{"orders/read", "orders/load", "do/start", "do/quote", "do/ack"}
	for _, path := range changes {
		p.post(path, threeJobs, 401)
	}
	if got, _ := p.send("GET", "/api/live", ""); got != 401 {
		t.Errorf("a stranger's stream got %d", got)
	}
	login("feed", 403)
	login("nobody", 401)
	wantVisitor("after refused logins", 401)

	login("viewer", 200)
	await(p.watch(""), "floor", func(f floor) bool { return f.Machines != nil })
	for _, path := range changes {
		p.post(path, threeJobs, 403, "viewer")
	}
	site := must(url.Parse(p.URL))
	pass := p.browser.Jar.Cookies(site)[0]
	for _, edited := range []string{strings.Replace(pass.Value, "viewer", "operator", 1), strings.Replace(pass.Value, ".", ".9", 1), ""} {
		p.browser.Jar.SetCookies(site, []*http.Cookie{{Name: pass.Name, Value: edited}})
		wantVisitor("with an edited pass", 401)
	}

	login("operator", 200)
	p.post("orders/load", threeJobs, 200, `"added":3`)
	first := p.Server
	p.Server = p.serve(p.cfg)
	wantVisitor("at another daemon", 200)
	p.Server = p.serve(withUsers(t, p.cfg, "another password"))
	wantVisitor("after a change of password", 401)
	p.Server = first
	p.post("logout", "", 200)
	wantVisitor("after logging out", 401)
}

func TestWrongPasswordsAreSlowedDown(t *testing.T) {
	t.Parallel()
	p := open(t, withUsers(t, defaults(), password))
	for tries := 0; ; tries++ {
		status, _ := p.send("POST", "/api/login", `{"name":"operator","password":"mistyped"}`)
		if status == 429 && tries >= 10 {
			return
		}
		if status != 401 || tries > 20 {
			t.Fatalf("try %d got %d", tries+1, status)
		}
	}
}
