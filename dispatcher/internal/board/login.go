package board

import (
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/sha256"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/leeway-scheduling/leeway/config"
)

const (
	cookieName = "leeway-board"
	// keyRounds makes it slow to guess a password from a cookie.
	keyRounds = 200_000
	// An address may get so many passwords wrong, and then one more after each pause.
	wrongTries   = 10
	wrongPause   = 6 * time.Second
	maxAddresses = 10_000
)

// stay is how long a login lasts: a long shift, or for a screen on the wall, a year.
var stay = map[config.Role]time.Duration{config.Operator: 16 * time.Hour, config.Viewer: 365 * 24 * time.Hour}

// A visitor is whoever is at the page. Where there are no users, it has no name.
type visitor struct {
	Name  string      `json:"name"`
	Role  config.Role `json:"role"`
	until time.Time
}

// A door lets visitors in. A pass is signed with a key made from its user's password,
// so it outlasts a restart, holds on every daemon of a cluster, and ends with that password.
type door struct {
	access   config.Access
	logins   config.Logins
	accounts map[string]account

	mu    sync.Mutex
	tries map[string]*rate.Limiter
}

type account struct {
	role config.Role
	key  func() ([]byte, error)
}

func newDoor(access config.Access) (*door, error) {
	logins, err := access.Logins()
	if err != nil {
		return nil, err
	}
	d := &door{access: access, logins: logins, accounts: map[string]account{}, tries: map[string]*rate.Limiter{}}
	for _, user := range access.Users {
		password, err := user.ReadPassword()
		if err != nil {
			return nil, err
		}
		if stay[user.Role] > 0 {
			d.accounts[user.Name] = account{user.Role, sync.OnceValues(func() ([]byte, error) {
				return pbkdf2.Key(sha256.New, password, []byte("leeway board pass of "+user.Name), keyRounds, sha256.Size)
			})}
		}
	}
	return d, nil
}

func (a account) pass(name string, until time.Time) (string, error) {
	key, err := a.key()
	mac := hmac.New(sha256.New, key)
	fmt.Fprintf(mac, "%s.%d.%s", name, until.Unix(), a.role)
	return fmt.Sprintf("%s.%d.%x", name, until.Unix(), mac.Sum(nil)), err
}

func (d *door) visitor(r *http.Request) (visitor, bool) {
	if len(d.access.Users) == 0 {
		anyone := visitor{Role: config.Operator, until: time.Now().Add(stay[config.Viewer])}
		return anyone, d.access.AllowAnyone || isLoopback(hostOf(r.RemoteAddr))
	}
	cookie, err := r.Cookie(cookieName)
	if err != nil {
		return visitor{}, false
	}
	name, rest, _ := strings.Cut(cookie.Value, ".")
	expiry, _, _ := strings.Cut(rest, ".")
	seconds, err := strconv.ParseInt(expiry, 10, 64)
	account, known := d.accounts[name]
	until := time.Unix(seconds, 0)
	if err != nil || !known || until.Before(time.Now()) {
		return visitor{}, false
	}
	genuine, err := account.pass(name, until)
	return visitor{name, account.role, until}, err == nil && hmac.Equal([]byte(genuine), []byte(cookie.Value))
}

// try checks a password, unless the address has had too many wrong.
func (d *door) try(address, name, password string) (user config.User, status int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.tries[address] == nil {
		if len(d.tries) >= maxAddresses {
			clear(d.tries)
		}
		d.tries[address] = rate.NewLimiter(rate.Every(wrongPause), wrongTries)
	}
	if d.tries[address].Tokens() < 1 {
		return user, http.StatusTooManyRequests
	}
	user, right := d.logins.Authenticate(name, password)
	switch {
	case !right:
		d.tries[address].Allow()
		return user, http.StatusUnauthorized
	case stay[user.Role] == 0:
		return user, http.StatusForbidden
	}
	return user, http.StatusOK
}

type visitorHandler func(http.ResponseWriter, *http.Request, visitor)

// admit lets in visitors of a role. An operator may do all that a viewer may.
func (b *Board) admit(role config.Role, serve visitorHandler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch v, known := b.door.visitor(r); {
		case !known:
			refuse(w, http.StatusUnauthorized, "Log in first.")
		case v.Role != role && v.Role != config.Operator:
			refuse(w, http.StatusForbidden, "A viewer can look, but not change anything. Log in as an operator.")
		default:
			serve(w, r, v)
		}
	})
}

var loginRefusals = map[int]string{
	http.StatusUnauthorized:    "That name and password do not match.",
	http.StatusForbidden:       "The board is for operators and viewers, and this user is neither.",
	http.StatusTooManyRequests: "Too many wrong passwords. Wait a few seconds and try again.",
}

func (b *Board) login(w http.ResponseWriter, r *http.Request) {
	var form struct{ Name, Password string }
	if err := readForm(w, r, &form); err != nil {
		reply(w, nil, err)
		return
	}
	user, status := b.door.try(hostOf(r.RemoteAddr), form.Name, form.Password)
	if status != http.StatusOK {
		if status == http.StatusUnauthorized {
			// The name is left out, as it may be a password in the wrong field.
			b.log.Warn().Str("from", r.RemoteAddr).Msg("a login to the board failed")
		}
		refuse(w, status, loginRefusals[status])
		return
	}
	pass, err := b.door.accounts[user.Name].pass(user.Name, time.Now().Add(stay[user.Role]))
	if err == nil {
		setPass(w, r, pass, int(stay[user.Role].Seconds()))
	}
	reply(w, visitor{Name: user.Name, Role: user.Role}, err)
}

func logout(w http.ResponseWriter, r *http.Request) {
	setPass(w, r, "", -1)
	reply(w, struct{}{}, nil)
}

func setPass(w http.ResponseWriter, r *http.Request, pass string, seconds int) {
	http.SetCookie(w, &http.Cookie{
		Name: cookieName, Value: pass, Path: "/", MaxAge: seconds, HttpOnly: true, SameSite: http.SameSiteStrictMode,
		// Behind a proxy, only the browser's word tells that it came by HTTPS.
		Secure: r.TLS != nil || strings.HasPrefix(r.Header.Get("Origin"), "https:"),
	})
}
