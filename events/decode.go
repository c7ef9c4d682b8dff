package events

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/leeway-scheduling/leeway/plan"
)

const (
	maxMessageID = 256
	maxAttempt   = 1_000_000
	// A job's text comes back in decisions and statuses, which must fit a message.
	maxJobText = 64 << 10
)

// A Request is the body of any request.
type Request interface {
	Validate() error
}

// DecodeRequest reads and validates a request. An empty body is an empty request,
// and unknown fields are ignored.
func DecodeRequest[R Request](body []byte) (R, error) {
	var request R
	if err := decode(body, &request, false); err != nil {
		return request, err
	}
	return request, request.Validate()
}

func decode[T any](body []byte, into *T, refuseUnknown bool) error {
	body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\uFEFF")))
	if len(body) == 0 {
		return nil
	}
	if body[0] != '{' {
		return Errorf(BadRequest, "the body must be a JSON object, not %.40q", body)
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	if refuseUnknown {
		decoder.DisallowUnknownFields()
	}
	if err := decoder.Decode(into); err != nil {
		return explain[T](body, err)
	}
	if decoder.InputOffset() != int64(len(body)) {
		return Errorf(BadRequest, "the body must be one JSON object, with nothing after it")
	}
	return nil
}

// explain puts a decoding error in the protocol's words rather than Go's.
func explain[T any](body []byte, err error) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return Errorf(BadRequest, "the body is not valid JSON: %s at byte %d", syntax, syntax.Offset)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return Errorf(BadRequest, "the body is not valid JSON: it ends too soon")
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := mismatch.Field[strings.LastIndex(mismatch.Field, ".")+1:]
		return Errorf(BadRequest, "%s: expected %s, got a JSON %.40s", field, describe(mismatch.Type), mismatch.Value)
	}
	if message, ok := strings.CutPrefix(err.Error(), "json: "); ok {
		return Errorf(BadRequest, "%.200s", message)
	}
	return Errorf(BadRequest, "%s", cmp.Or(faultyField[T](body), err))
}

// faultyField finds the field that a date or a duration refused, which
// encoding/json does not tell.
func faultyField[T any](body []byte) error {
	var fields map[string]json.RawMessage
	if json.Unmarshal(body, &fields) != nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		alone, err := json.Marshal(map[string]json.RawMessage{name: fields[name]})
		if err = cmp.Or(err, json.Unmarshal(alone, new(T))); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func describe(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "text in quotes"
	case reflect.Bool:
		return "true or false"
	case reflect.Slice:
		return "a list"
	case reflect.Map, reflect.Struct:
		return "an object"
	default:
		return "a whole number"
	}
}

func checkMessageID(id string) error {
	if len(id) > maxMessageID {
		return Errorf(BadRequest, "id: expected at most %d bytes, got %d", maxMessageID, len(id))
	}
	return nil
}

// checkJobID accepts an empty id, which means that no job is named.
func checkJobID(field, id string) error {
	if fault, ok := errors.AsType[*plan.ColumnError](plan.CheckID(id)); ok && id != "" {
		return Errorf(BadRequest, "%s %.60q: %s", field, id, fault.Reason)
	}
	return nil
}

func checkColumns(c plan.Columns) error {
	size := len(c.Family)
	for name, value := range c.Attributes {
		size += len(name) + len(value) + len(`"":"",`)
	}
	if size > maxJobText {
		return Errorf(TooLarge, "a job's family and attributes take %d bytes: the limit is %d", size, maxJobText)
	}
	return nil
}

func checkLimit(limit int) error {
	if limit < 0 {
		return Errorf(BadRequest, "limit %d: expected a number from 1 up", limit)
	}
	return nil
}
