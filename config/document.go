package config

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// A document is the file as it was written. Viper keeps no lines, and hands over
// 2027-03-26 as an instant in UTC, +30 as 30 and 007 as 7.
type document struct {
	path string
	// texts are the single values, by their dotted keys.
	texts    map[string]string
	sections map[string]node

	faults []error
	values []Value
}

// A node is a part of the document, with the key that leads to it. It may be absent.
type node struct {
	*yaml.Node
	key string
}

func newNode(n *yaml.Node, key string) node {
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	return node{n, key}
}

func (n node) absent() bool { return n.Node == nil || n.Tag == "!!null" }
func (n node) text() string { return strings.TrimSpace(n.Value) }

// isNone reports whether the node turns off what it would inherit.
func (n node) isNone() bool {
	if n.Kind == yaml.SequenceNode {
		return len(n.Content) == 0
	}
	return slices.Contains([]string{"none", Off, "false"}, strings.ToLower(n.text()))
}

// items takes a single value for a list of one.
func (n node) items() []node {
	if n.absent() {
		return nil
	}
	if n.Kind != yaml.SequenceNode {
		return []node{n}
	}
	items := make([]node, len(n.Content))
	for i, item := range n.Content {
		items[i] = newNode(item, n.key)
	}
	return items
}

// entries returns a mapping's values, each under its own key in lower case.
func (n node) entries() (entries []node) {
	for i := 0; n.Kind == yaml.MappingNode && i < len(n.Content); i += 2 {
		entries = append(entries, newNode(n.Content[i+1], strings.ToLower(n.Content[i].Value)))
	}
	return entries
}

func (d *document) parse(text []byte) error {
	var root yaml.Node
	if err := yaml.Unmarshal(text, &root); err != nil || len(root.Content) == 0 {
		return err
	}
	d.texts, d.sections = map[string]string{}, map[string]node{}
	for _, entry := range newNode(root.Content[0], "").entries() {
		if _, twice := d.sections[entry.key]; twice {
			d.fault(entry, "expected the key once")
		} else if section, _, dotted := strings.Cut(entry.key, "."); dotted && isSection(section) {
			d.fault(entry, "expected as a key indented under %s", section)
		}
		d.sections[entry.key] = entry
		d.keepText(entry.key, entry)
		for _, inner := range entry.entries() {
			d.keepText(entry.key+"."+inner.key, inner)
		}
	}
	return nil
}

func (d *document) keepText(key string, n node) {
	if n.Kind == yaml.ScalarNode && !n.absent() {
		d.texts[key] = n.text()
	}
}

func isSection(key string) bool {
	section, _, _ := strings.Cut(key, ".")
	return section == calendarKey || section == machinesKey || section == usersKey || section == receiversKey
}

func (d *document) fault(n node, format string, args ...any) {
	what := n.key
	if n.Kind == yaml.ScalarNode {
		what += fmt.Sprintf(" %.60q", n.Value)
	}
	d.faults = append(d.faults, fmt.Errorf("%s: %s: %s", d.place(n), what, fmt.Sprintf(format, args...)))
}

// understood records how a node was read.
func (d *document) understood(n node, text string) {
	d.values = append(d.values, Value{n.key, text, d.place(n)})
}

func (d *document) place(n node) string { return fmt.Sprintf("%s:%d", d.path, n.Line) }

// fields returns a mapping's values by their keys, or nil if the node is no mapping.
func (d *document) fields(n node, known ...string) map[string]node {
	if n.Kind != yaml.MappingNode {
		d.fault(n, "expected keys among %s", strings.Join(known, ", "))
		return nil
	}
	fields := map[string]node{}
	for _, entry := range n.entries() {
		field := node{entry.Node, n.key + "." + entry.key}
		if _, twice := fields[entry.key]; twice {
			d.fault(field, "expected the key once")
		} else if !slices.Contains(known, entry.key) {
			d.fault(field, "unknown key: expected one of %s", strings.Join(known, ", "))
		}
		fields[entry.key] = field
	}
	return fields
}

// read parses a single value, or records its fault.
func read[T any](d *document, n node, parse func(text string) (T, error)) (value T, ok bool) {
	value, err := parse(n.text())
	if err != nil {
		d.fault(n, "%v", err)
	}
	return value, err == nil
}
