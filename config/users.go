package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/leeway-scheduling/leeway/events"
)

const (
	usersKey        = "users"
	passwordEnvKey  = "password-env"
	passwordFileKey = "password-file"
)

var (
	userName     = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`)
	variableName = regexp.MustCompile(`^[A-Z][A-Z0-9_]*$`)
)

// readUsers quotes no value that could be a password in the wrong place.
func (d *document) readUsers() (users []User) {
	for _, entry := range d.sections[usersKey].items() {
		fields := d.userFields(entry)
		if fields == nil {
			continue
		}
		u := User{Name: d.userName(entry, fields["name"], users)}
		entry.key = fmt.Sprintf("%s[%s]", usersKey, u.Name)
		if role := fields["role"]; role.absent() || choose(&u.Role, role.text(), Controller, Feed, Operator, Viewer) != nil {
			d.fault(entry, "expected a role: controller, feed, operator or viewer")
		}
		u.Machines = d.userMachines(entry, u.Role, fields[machinesKey])
		u.Password = d.userPassword(entry, fields[passwordEnvKey], fields[passwordFileKey])
		d.understood(entry, strings.Join(append([]string{string(u.Role)}, u.Machines...), " "))
		users = append(users, u)
	}
	return users
}

func unquoted(n node) node { return node{&yaml.Node{Line: n.Line}, n.key} }

func (d *document) userFields(entry node) map[string]node {
	known := []string{"name", "role", machinesKey, passwordEnvKey, passwordFileKey}
	if entry.Kind != yaml.MappingNode {
		d.fault(unquoted(entry), "expected keys among %s", strings.Join(known, ", "))
		return nil
	}
	fields := map[string]node{}
	for _, field := range entry.entries() {
		// The file's reader has refused a key that stands twice.
		if fields[field.key] = (node{field.Node, usersKey + "." + field.key}); !slices.Contains(known, field.key) {
			d.fault(node{unquoted(field).Node, usersKey}, "unknown key: expected one of %s; a password never stands in this file", strings.Join(known, ", "))
		}
	}
	return fields
}

func (d *document) userName(entry, name node, earlier []User) string {
	if name.absent() || !userName.MatchString(name.text()) {
		d.fault(entry, "expected a name of up to 64 letters, digits, '-' and '_'")
		return ""
	}
	same := func(u User) bool { return variableCase(u.Name) == variableCase(name.text()) }
	if same(User{Name: DaemonUser}) {
		d.fault(name, "expected another name, as this is the daemon's own")
	} else if i := slices.IndexFunc(earlier, same); i >= 0 {
		d.fault(name, "expected each user once, but %q is the same", earlier[i].Name)
	}
	return name.text()
}

func (d *document) userMachines(entry node, role Role, list node) (tokens []string) {
	names := list.items()
	if role == Controller && len(names) == 0 {
		d.fault(entry, "expected the controller's machines")
	} else if role != Controller && role != "" && len(names) > 0 {
		d.fault(entry, "expected no machines, as only a controller is held to some")
	}
	for _, name := range names {
		token := events.Token(name.text())
		if events.CheckToken(token) != nil || strings.Contains(name.text(), "*") {
			d.fault(name, "expected a machine's name or its token, and no pattern")
		} else if !slices.Contains(tokens, token) {
			tokens = append(tokens, token)
		}
	}
	return tokens
}

func (d *document) userPassword(entry, variable, file node) Secret {
	switch {
	case variable.absent() == file.absent():
		d.fault(entry, "expected either %s or %s", passwordEnvKey, passwordFileKey)
	case variable.absent():
		return Secret{File: file.text()}
	case variableName.MatchString(variable.text()):
		return Secret{Variable: variable.text()}
	default:
		d.fault(unquoted(variable), "expected the name of a variable in capitals, such as SAW_PASSWORD")
	}
	return Secret{}
}
