package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cast"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/leeway-scheduling/leeway/plan/orders"
)

const (
	defaultFile  = "leeway.yaml"
	fileFlag     = "config"
	fileVariable = variablePrefix + "CONFIG"
	columnFlag   = "column"
)

// AddFlags defines the flags of the named keys, unless they are defined already.
// Besides the file's keys it knows "config" and "column". It panics on any other.
func AddFlags(flags *pflag.FlagSet, keys ...string) {
	for _, key := range keys {
		name := setting{key: key}.flag()
		i := slices.IndexFunc(settings, func(s setting) bool { return s.flag() == name })
		switch {
		case flags.Lookup(name) != nil:
		case name == fileFlag:
			flags.String(name, "", "read settings from `FILE` (default: "+defaultFile+", if there is one)")
		case name == columnFlag:
			flags.StringArray(name, nil, "read a column from another header, as `due=HEADER`; repeatable")
		case name == allowAnyoneKey:
			flags.Bool(name, false, settings[i].help)
		case i >= 0:
			flags.String(name, settings[i].fallback, settings[i].help)
		default:
			panic("config: no setting is named " + key)
		}
	}
}

// Load reads the configuration. Flags beat LEEWAY_* variables, which beat the
// file: the one that --config or LEEWAY_CONFIG names, or else leeway.yaml if there
// is one. The error has a line for every unknown key and bad value.
func Load(flags *pflag.FlagSet) (Config, error) {
	c, _, err := Explain(flags)
	return c, err
}

// A Value is one setting as it was given, fit to be shown: it holds no password.
type Value struct {
	Key, Text string
	// Origin is the flag, the variable or the file that gave it, or "default".
	Origin string
}

// Explain is [Load], and also says what each setting is and where it came from.
func Explain(flags *pflag.FlagSet) (Config, []Value, error) {
	if flags == nil {
		flags = new(pflag.FlagSet)
	}
	l := loader{viper: viper.New(), flags: flags, origins: map[string]string{}}
	l.readFile()
	l.users, l.receivers = l.file.readUsers(), l.file.readReceivers()
	l.readVariables()
	l.readFlags()
	l.adoptCalendarZone()

	// A bad value leaves the default in place, so that the rest can be judged.
	c := Default()
	var values []Value
	for _, s := range settings {
		if value := l.apply(&c, s); value.Text != "" {
			values = append(values, value)
		}
	}
	l.readAccess(&c.Access)
	c.Receivers = l.receivers
	l.file.readShopTime(&c)
	if err := errors.Join(append(l.faults, l.file.faults...)...); err != nil {
		return Config{}, nil, err
	}
	return c, append(values, l.file.values...), nil
}

// A loader layers the sources in viper, the weakest first, and keeps what viper
// does not: where each value came from, and the keys that nobody asked for.
type loader struct {
	viper     *viper.Viper
	flags     *pflag.FlagSet
	file      document
	users     []User
	receivers []Receiver
	origins   map[string]string
	faults    []error
}

func (l *loader) fault(origin string, err error) {
	if err != nil {
		l.faults = append(l.faults, fmt.Errorf("%s: %w", origin, err))
	}
}

func (l *loader) readFile() {
	path := os.Getenv(fileVariable)
	if l.flags.Changed(fileFlag) {
		path = l.flags.Lookup(fileFlag).Value.String()
	}
	optional := path == ""
	if optional {
		path = defaultFile
	}
	if err := l.parseFile(path); err != nil {
		if !optional || !errors.Is(err, fs.ErrNotExist) {
			l.fault(path, cmp.Or(errors.Unwrap(err), err))
		}
		return
	}
	for _, key := range slices.Sorted(slices.Values(l.viper.AllKeys())) {
		blank := l.viper.Get(key) == nil
		switch {
		case isSection(key):
		case key == nowKey:
			l.fault(path, errors.New("now: expected as --now or LEEWAY_NOW, since a file outlasts the present"))
		case isKey(key):
			if !blank {
				l.origins[key] = path
			}
		case !blank || len(keysUnder(key+".")) == 0:
			l.fault(path, unknownKey(key))
		}
	}
}

func (l *loader) parseFile(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	l.viper.SetConfigType("yaml")
	if err := l.viper.ReadConfig(bytes.NewReader(text)); err != nil {
		return err
	}
	l.file.path = path
	return l.file.parse(text)
}

// adoptCalendarZone keeps a plant's dates from being read in the zone of a computer
// that stands elsewhere.
func (l *loader) adoptCalendarZone() {
	name := l.file.texts[calendarKey+"."+zoneKey]
	if _, err := parseZone(name); err == nil && l.origins[zoneKey] == "" {
		l.origins[zoneKey], l.file.texts[zoneKey] = l.file.path, name
	}
}

func (l *loader) readVariables() {
	known := []string{fileVariable, passwordVariable, tokenVariable}
	for _, u := range l.users {
		known = append(known, u.Password.Variable)
	}
	for _, s := range settings {
		known = append(known, s.variable())
		if os.Getenv(s.variable()) != "" {
			l.origins[s.key] = s.variable()
			l.fault(s.variable(), l.viper.BindEnv(s.key, s.variable()))
		}
	}
	for _, entry := range slices.Sorted(slices.Values(os.Environ())) {
		name, _, _ := strings.Cut(entry, "=")
		if strings.HasPrefix(name, variablePrefix) && !slices.Contains(known, name) && !isServiceLink(name) {
			l.fault(name, fmt.Errorf("unknown variable: expected %s", suggest(name, known)))
		}
	}
}

func (l *loader) readFlags() {
	for _, s := range settings {
		if l.flags.Changed(s.flag()) {
			l.origins[s.key] = "--" + s.flag()
			l.fault("--"+s.flag(), l.viper.BindPFlag(s.key, l.flags.Lookup(s.flag())))
		}
	}
	if !l.flags.Changed(columnFlag) {
		return
	}
	const origin = "--" + columnFlag
	pairs, err := l.flags.GetStringArray(columnFlag)
	l.fault(origin, err)
	for _, pair := range pairs {
		column, header, _ := strings.Cut(pair, "=")
		key := columnsSection + strings.ToLower(strings.TrimSpace(column))
		switch {
		case !isKey(key) || strings.TrimSpace(header) == "":
			l.fault(origin, fmt.Errorf("%.60q: expected COLUMN=HEADER, for a column among %s", pair, strings.Join(orders.Columns(), ", ")))
		case l.origins[key] == origin:
			l.fault(origin, fmt.Errorf("%.60q: expected each column once", pair))
		default:
			l.origins[key] = origin
			l.viper.Set(key, header)
		}
	}
}

func (l *loader) apply(c *Config, s setting) Value {
	origin, given := l.origins[s.key]
	if !given {
		return Value{s.key, s.fallback, "default"}
	}
	text, err := cast.ToStringE(l.viper.Get(s.key))
	if err != nil {
		l.fault(origin, fmt.Errorf("%s: expected one value, not a list", s.key))
		return Value{}
	}
	if written, ok := l.file.texts[s.key]; ok && origin == l.file.path {
		text = written
	}
	text = strings.TrimSpace(text)
	value := Value{s.key, text, origin}
	if s.key == natsKey {
		if value.Text = withoutCredentials(text); value.Text != text && origin != s.variable() {
			l.fault(origin, fmt.Errorf("nats %.60q: expected no password or token where others can read it: use user with %s, or %s",
				value.Text, passwordVariable, tokenVariable))
			return value
		}
	}
	if err := s.apply(c, text); err != nil {
		l.fault(origin, fmt.Errorf("%s %.60q: %w", s.key, value.Text, err))
	}
	return value
}
