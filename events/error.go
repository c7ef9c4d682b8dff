package events

import "fmt"

// A Code says what kind of failure a request met.
type Code string

// Only Unavailable is worth a retry.
const (
	BadRequest     Code = "bad_request"
	UnknownMachine Code = "unknown_machine"
	UnknownJob     Code = "unknown_job"
	NotOnMenu      Code = "not_on_menu"
	TooLarge       Code = "too_large"
	Unavailable    Code = "unavailable"
)

// An Error is why a request failed or an event was rejected.
type Error struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
	// Jobs are the promises that a refused pick would break.
	Jobs []JobAtRisk `json:"jobs,omitempty"`
	// MissingPart is the first part that a load lacks. All are to be sent again.
	MissingPart int `json:"missing_part,omitempty"`
}

// Errorf returns an [*Error] with a formatted message.
func Errorf(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Message }

// A Failure is the reply to a request that failed.
type Failure struct {
	Error *Error `json:"error"`
}
