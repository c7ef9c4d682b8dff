package config

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"os"
	"strings"
)

// A Secret says where a password or a token is kept: in a variable, or else in a
// file. It never holds the value, so a [Config] is safe to print.
type Secret struct{ Variable, File string }

func (s Secret) given() bool { return s != Secret{} }

func (s Secret) String() string {
	if s.Variable != "" {
		return "the variable " + s.Variable
	}
	return "the file " + s.File
}

// Read returns the value, without the end of a file's line.
func (s Secret) Read() (string, error) {
	if !s.given() {
		return "", fmt.Errorf("expected in %s or --%s", passwordVariable, passwordFileKey)
	}
	value := os.Getenv(s.Variable)
	if s.Variable == "" {
		content, err := os.ReadFile(s.File)
		if err != nil {
			// The name is left out, as it may be the secret itself, put in the wrong place.
			return "", fmt.Errorf("cannot read its file: %w", cmp.Or(errors.Unwrap(err), err))
		}
		value = strings.TrimRight(strings.TrimPrefix(string(content), "\ufeff"), "\r\n")
	}
	if value == "" {
		return "", fmt.Errorf("%s is empty", s)
	}
	return value, nil
}

const shortestPassword = 8

// ReadPassword returns the user's password, if it is fit to be one.
func (u User) ReadPassword() (string, error) {
	password, err := u.Password.Read()
	switch {
	case err != nil:
	case len(password) < shortestPassword:
		err = fmt.Errorf("expected at least %d characters in %s", shortestPassword, u.Password)
	case strings.HasPrefix(password, "$2"):
		err = fmt.Errorf("%s begins with $2, which NATS takes for a hash: expected the password itself", u.Password)
	default:
		return password, nil
	}
	return "", fmt.Errorf("the password of user %s: %w", u.Name, err)
}

// Logins check names and passwords.
type Logins struct{ all []login }

type login struct {
	user   User
	digest [sha256.Size]byte
}

func digest(name, password string) [sha256.Size]byte {
	return sha256.Sum256(fmt.Appendf(nil, "%q%q", name, password))
}

// Logins reads every user's password. The error has a line for each that is unfit.
func (a Access) Logins() (Logins, error) {
	var logins Logins
	var faults []error
	for _, u := range a.Users {
		password, err := u.ReadPassword()
		faults = append(faults, err)
		logins.all = append(logins.all, login{u, digest(u.Name, password)})
	}
	if err := errors.Join(faults...); err != nil {
		return Logins{}, err
	}
	return logins, nil
}

// Authenticate returns the user with this name and password. Its time tells
// neither whether the name exists, nor how much of the password is right.
func (l Logins) Authenticate(name, password string) (User, bool) {
	offered, found := digest(name, password), -1
	for i, login := range l.all {
		found = subtle.ConstantTimeSelect(subtle.ConstantTimeCompare(offered[:], login.digest[:]), i, found)
	}
	if found < 0 {
		return User{}, false
	}
	return l.all[found].user, true
}
