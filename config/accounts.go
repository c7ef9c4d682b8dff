package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/leeway-scheduling/leeway/events"
)

// The names in [Access.Accounts].
const (
	// DaemonAccount holds the streams, and DaemonUser is its only user.
	DaemonAccount = "LEEWAY"
	DaemonUser    = "leeway"
	// ReadersPrefix begins the subjects on which the daemon vets requests about
	// consumers of the kept alerts. The user, the verb and the consumer follow.
	ReadersPrefix = "leeway-readers."
)

const (
	consumerAPI = "$JS.API.CONSUMER."
	pullAlerts  = consumerAPI + "MSG.NEXT." + events.AlertsStream + ".*"
	discovery   = "$SRV.>"
)

// Accounts returns the accounts block of a NATS server's configuration, with a
// variable in the place of each password. With mqtt, users get the JetStream in
// which the server keeps their sessions.
//
// The server does not check reply subjects: a client can aim an answer, or a
// stream's acknowledgement, at any subject of its account. So each user has an
// account of its own, which imports just what the role allows. An answer then
// reaches no other user, and nothing that its sender could not reach anyway.
func (a Access) Accounts(mqtt bool) string {
	return a.accounts(mqtt, func(u User) string { return "$" + u.placeholder() })
}

// EmbeddedAccounts is [Access.Accounts] with every password blank, for a caller
// that sets them once the block is parsed.
func (a Access) EmbeddedAccounts(mqtt bool) string {
	return a.accounts(mqtt, func(User) string { return `""` })
}

func (u User) placeholder() string {
	return cmp.Or(u.Password.Variable, "NATS_PASSWORD_"+variableCase(u.Name))
}

func variableCase(name string) string { return strings.ToUpper(strings.ReplaceAll(name, "-", "_")) }

func (a Access) accounts(mqtt bool, password func(User) string) string {
	var b block
	b.nest("accounts {", "}", func() {
		b.nest(DaemonAccount+" {", "}", func() {
			b.line("jetstream: enabled")
			b.line("users: [{user: %s, password: %s}]", DaemonUser, password(User{Password: Secret{Variable: passwordVariable}}))
			b.nest("exports: [", "]", b.exports)
		})
		for _, u := range a.Users {
			b.nest(quoted("user-"+u.Name)+" { # "+string(u.Role), "}", func() {
				if mqtt {
					b.line("jetstream: enabled")
				}
				b.account(u, password(u))
			})
		}
	})
	return b.text.String()
}

func (b *block) exports() {
	all := User{Name: "*", Role: Operator}
	for _, subject := range all.sends() {
		// These have an answer from each daemon, or for each alert.
		if slices.Contains([]string{events.MachinesSubject, discovery, pullAlerts}, subject) {
			b.line("{service: %s, response_type: stream}", quoted(subject))
		} else {
			b.line("{service: %s}", quoted(subject))
		}
	}
	for _, subject := range all.hears() {
		b.line("{stream: %s}", quoted(subject))
	}
}

func (b *block) account(u User, password string) {
	b.nest("users: [{", "}]", func() {
		b.line("user: %s", quoted(u.Name))
		b.line("password: %s", password)
		b.nest("permissions {", "}", func() {
			b.line("publish: {allow: [%s]}", quoted(u.sends()...))
			b.line("subscribe: {allow: [%s]}", quoted(u.subscriptions()...))
		})
	})
	b.nest("imports: [", "]", func() {
		for _, subject := range u.sends() {
			b.line("{service: {account: %s, subject: %s}}", DaemonAccount, quoted(subject))
		}
		for _, subject := range u.hears() {
			b.line("{stream: {account: %s, subject: %s}}", DaemonAccount, quoted(subject))
		}
	})
	if !rightsOf[u.Role].readsKeptAlerts {
		return
	}
	// Where a consumer delivers is in the request's body, which no permission sees.
	b.nest("mappings {", "}", func() {
		b.line("%s: %s", quoted("$JS.API.STREAM.INFO."+events.AlertsStream), quoted(ReadersPrefix+u.Name+".STREAM.INFO"))
		for _, verb := range []string{"CREATE", "INFO", "DELETE"} {
			b.line("%s: %s", quoted(consumerAPI+verb+"."+events.AlertsStream+".>"), quoted(ReadersPrefix+u.Name+"."+verb+".>"))
		}
	})
}

// sends returns the subjects on which the user reaches the daemon's account.
func (u User) sends() []string {
	r := rightsOf[u.Role]
	subjects := u.subjects(r.asks)
	for _, token := range u.reach() {
		if r.reports {
			subjects = append(subjects, events.EventSubject(token, ">"))
		}
	}
	if r.lists {
		subjects = append(subjects, events.MachinesSubject)
	}
	if r.readsKeptAlerts {
		subjects = append(subjects, ReadersPrefix+u.Name+".>", pullAlerts)
	}
	return append(subjects, discovery)
}

func (u User) hears() []string { return u.subjects(rightsOf[u.Role].hears) }

func (u User) subjects(topics []events.Topic) (subjects []string) {
	for _, token := range u.reach() {
		for _, topic := range topics {
			subjects = append(subjects, topic.Subject(token))
		}
	}
	return subjects
}

func (u User) subscriptions() []string {
	inboxes := []string{"_INBOX.>", "_INBOX_" + u.Name + ".>"}
	if u.Role == Operator || u.Role == Viewer {
		// MQTT's leeway/# takes both. Only what is imported arrives.
		return append(inboxes, "leeway", "leeway.>")
	}
	return append(inboxes, u.hears()...)
}

// A block is indented text in the NATS server's configuration format.
type block struct {
	text  strings.Builder
	depth int
}

func (b *block) line(format string, args ...any) {
	fmt.Fprintf(&b.text, "%s%s\n", strings.Repeat("  ", b.depth), fmt.Sprintf(format, args...))
}

func (b *block) nest(opening, closing string, inside func()) {
	b.line("%s", opening)
	b.depth++
	inside()
	b.depth--
	b.line("%s", closing)
}

// quoted lists texts that hold no control characters.
func quoted(texts ...string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	list := make([]string, len(texts))
	for i, text := range texts {
		list[i] = `"` + escape.Replace(text) + `"`
	}
	return strings.Join(list, ", ")
}
