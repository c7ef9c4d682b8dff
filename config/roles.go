package config

import (
	"slices"

	"github.com/leeway-scheduling/leeway/events"
)

// A Role is what a user is for.
type Role string

// The roles.
const (
	Controller Role = "controller"
	Feed       Role = "feed"
	Operator   Role = "operator"
	Viewer     Role = "viewer"
)

// A User is someone who may connect to the embedded server, or log in to the page.
type User struct {
	Name string
	Role Role
	// Machines are the tokens of a controller's machines. Other roles have them all.
	Machines []string
	Password Secret
}

// rights are what a role may do on each of its machines.
type rights struct {
	reports bool
	asks    []events.Topic
	hears   []events.Topic
	// lists and readsKeptAlerts reach across all machines.
	lists, readsKeptAlerts bool
}

var (
	requestTopics = []events.Topic{
		events.TopicNext, events.TopicStatus, events.TopicHistory, events.TopicQuote, events.TopicLoad, events.TopicReplan, events.TopicAck,
	}
	messageTopics = []events.Topic{events.TopicDispatch, events.TopicApplied, events.TopicRejected, events.TopicAlerts}

	rightsOf = map[Role]rights{
		Controller: {
			reports: true,
			asks:    []events.Topic{events.TopicNext, events.TopicStatus, events.TopicHistory},
			hears:   messageTopics,
		},
		Feed: {
			reports: true, lists: true,
			asks:  []events.Topic{events.TopicStatus, events.TopicQuote, events.TopicLoad},
			hears: []events.Topic{events.TopicApplied, events.TopicRejected},
		},
		Operator: {reports: true, lists: true, readsKeptAlerts: true, asks: requestTopics, hears: messageTopics},
		Viewer: {
			lists: true, readsKeptAlerts: true,
			asks:  []events.Topic{events.TopicStatus, events.TopicHistory},
			hears: messageTopics,
		},
	}
)

// May reports whether the user may send a request, or hear a message, of the
// machine with this token. For [events.AnyMachine] it must hold of every machine.
func (u User) May(topic events.Topic, token string) bool {
	r := rightsOf[u.Role]
	return u.has(token) && (slices.Contains(r.asks, topic) || slices.Contains(r.hears, topic))
}

// MayReport reports whether the user may send the machine's events.
func (u User) MayReport(token string) bool { return u.has(token) && rightsOf[u.Role].reports }

func (u User) has(token string) bool {
	return u.Role != Controller || slices.Contains(u.Machines, token)
}

// reach returns the user's machines as they stand in subjects.
func (u User) reach() []string {
	if u.Role == Controller {
		return u.Machines
	}
	return []string{events.AnyMachine}
}
