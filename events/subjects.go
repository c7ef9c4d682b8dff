// Package events is Leeway's protocol: the subjects, and the JSON of every event,
// request and message, with their validation. It is pure; package client speaks
// it over NATS.
package events

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Topic is the part of a subject between "leeway" and the machine.
type Topic string

// The requests that a machine answers.
const (
	TopicNext    Topic = "next"
	TopicStatus  Topic = "status"
	TopicReplan  Topic = "replan"
	TopicLoad    Topic = "load"
	TopicQuote   Topic = "quote"
	TopicHistory Topic = "history"
	TopicAck     Topic = "ack"
)

// The messages that a machine sends.
const (
	TopicDispatch Topic = "dispatch"
	TopicAlerts   Topic = "alerts"
	TopicApplied  Topic = "applied"
	TopicRejected Topic = "rejected"
)

const (
	// MachinesSubject takes a [MachinesRequest].
	MachinesSubject = "leeway.machines"
	// EventsPrefix begins the subject of every event.
	EventsPrefix = "leeway.events."
	// AlertsStream is the JetStream stream that keeps alerts for later readers.
	AlertsStream = "LEEWAY_ALERTS"
	// AnyMachine stands for every machine in a subscription.
	AnyMachine = "*"
	// DefaultMachine takes the orders that name no machine.
	DefaultMachine = "main"
)

// Subject returns the topic's subject for a machine's token.
func (t Topic) Subject(machine string) string { return "leeway." + string(t) + "." + machine }

// EventSubject returns where a machine's events of one type are published.
func EventSubject(machine string, t Type) string { return EventsPrefix + machine + "." + string(t) }

// SplitEventSubject is the inverse of [EventSubject]. It checks neither part.
func SplitEventSubject(subject string) (machine string, t Type) {
	machine, rest, _ := strings.Cut(strings.TrimPrefix(subject, EventsPrefix), ".")
	return machine, Type(rest)
}

const maxTokenLength = 128

func breaksToken(r rune) bool {
	return r == '.' || r == '*' || r == '>' || r == utf8.RuneError || unicode.IsSpace(r) || unicode.IsControl(r)
}

// Token returns the subject token of a machine's name. A name that is a legal
// token is its own; in any other, an underscore joins the legal parts, so
// "Fräse 2.1" is "Fräse_2_1".
func Token(name string) string { return strings.Join(strings.FieldsFunc(name, breaksToken), "_") }

// CheckToken returns an error if the text cannot stand for a machine in a subject.
func CheckToken(token string) error {
	if token == "" || len(token) > maxTokenLength || strings.ContainsFunc(token, breaksToken) {
		return Errorf(BadRequest, "%.60q cannot name a machine in a subject: expected 1 to %d bytes with no space, '.', '*' or '>'",
			token, maxTokenLength)
	}
	return nil
}
