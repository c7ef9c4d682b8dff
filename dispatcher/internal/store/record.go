package store

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	// format rises when older versions could no longer read what is stored.
	format = 1
	// maxPlain is the size up to which a record is stored as readable JSON.
	maxPlain = 128 << 10

	// A stored message is a JSON object that begins with the checksum of its rest.
	sumOpening = `{"sum":"`
	sumLength  = 32
	sealLength = len(sumOpening) + sumLength + len(`",`)
)

var (
	// ErrDamaged marks a store that has lost or changed something it acknowledged.
	ErrDamaged = errors.New("the store is damaged or was rolled back")
	errNewer   = errors.New("run a newer leeway")
	// errExpired is for a record whose chunks retention has already taken.
	errExpired = errors.New("the record is past its retention")
)

func damaged(finding string, args ...any) error {
	return fmt.Errorf(`%w: %s. Dispatching from it could hand out a job twice. Set it aside, and bring back a backup with "leeway restore", or start with an empty store and load the orders again`,
		ErrDamaged, fmt.Sprintf(finding, args...))
}

func newer(what string, found int) error {
	return fmt.Errorf("%s has format %d, and this version reads up to %d: %w", what, found, format, errNewer)
}

// A link names a record by its place and its checksum. The zero link is before the first.
type link struct {
	Seq uint64 `json:"seq"`
	Sum string `json:"sum"`
}

// An envelope is a record or a snapshot as it is stored.
type envelope struct {
	Format int `json:"format"`
	// Follows is the machine's record before this one, or the last that a snapshot covers.
	Follows link `json:"follows"`
	// Chunks stand in for a large record: they are the sequences of the pieces of its
	// compressed JSON, whose checksum is Packed. Pieces that nothing names have no effect.
	Chunks []uint64 `json:"chunks,omitempty"`
	Packed string   `json:"packed,omitempty"`
	Record

	self link
	size int // of the record's JSON
}

// A shelf is where one kind of envelope is kept, with its chunks.
type shelf struct {
	stream
	noun, prefix, chunkPrefix string
}

func (s *Store) records() shelf { return shelf{s.journal, "record", recordPrefix, chunkPrefix} }
func (s *Store) snapshots() shelf {
	return shelf{s.snapshotted, "snapshot", snapshotPrefix, snapshotChunkPrefix}
}

func checksum(body []byte) string {
	sum := sha256.Sum256(body)
	return hex.EncodeToString(sum[:sumLength/2])
}

// encode returns the message for an envelope, having stored its chunks if it needs
// any. It sets the envelope's checksum and size.
func (s shelf) encode(ctx context.Context, machine string, e *envelope) ([]byte, error) {
	e.Format = format
	body, err := json.Marshal(e)
	if e.size = len(body); err == nil && e.size > min(maxPlain, s.store.MaxBody()-sealLength) {
		body, err = s.pack(ctx, machine, e.Follows, e.Cursor, body)
	}
	if err != nil {
		return nil, err
	}
	e.self.Sum = checksum(body[1:])
	return slices.Concat([]byte(sumOpening+e.self.Sum+`",`), body[1:]), nil
}

func (s shelf) pack(ctx context.Context, machine string, follows link, cursor uint64, body []byte) ([]byte, error) {
	packed, err := compress(body)
	if err != nil {
		return nil, err
	}
	stub := envelope{Format: format, Follows: follows, Packed: checksum(packed), Record: Record{Cursor: cursor}}
	for chunk := range slices.Chunk(packed, max(s.store.MaxBody(), 1)) {
		seq, err := s.store.put(ctx, s.chunkPrefix+machine, chunk)
		if err != nil {
			return nil, err
		}
		stub.Chunks = append(stub.Chunks, seq)
	}
	return json.Marshal(stub)
}

// parse checks and reads one message, and leaves its chunks alone.
func (s shelf) parse(message *Message) (envelope, error) {
	body := message.Body
	e := envelope{self: link{Seq: message.Seq}, size: len(body)}
	if len(body) > sealLength && bytes.HasPrefix(body, []byte(sumOpening)) {
		if e.self.Sum = checksum(body[sealLength:]); string(body[len(sumOpening):sealLength]) != e.self.Sum+`",` {
			return envelope{}, damaged("%s %d does not match its checksum", s.noun, message.Seq)
		}
	}
	switch err := json.Unmarshal(body, &e); {
	case e.Format > format:
		return envelope{}, newer(fmt.Sprintf("%s %d", s.noun, message.Seq), e.Format)
	case err != nil:
		return envelope{}, damaged("%s %d cannot be read (%v)", s.noun, message.Seq, err)
	case e.Format < 1 || e.self.Sum == "":
		return envelope{}, damaged("%s %d names no format or no checksum", s.noun, message.Seq)
	}
	return e, nil
}

// decode is parse with the chunks put together.
func (s shelf) decode(ctx context.Context, message *Message) (envelope, error) {
	e, err := s.parse(message)
	if err != nil || len(e.Chunks) == 0 {
		return e, err
	}
	packed, err := s.gather(ctx, e)
	if err != nil {
		return e, err
	}
	body, err := decompress(packed)
	if err == nil {
		e.size, err = len(body), json.Unmarshal(body, &e.Record)
	}
	if err != nil {
		return e, damaged("%s %d cannot be unpacked (%v)", s.noun, message.Seq, err)
	}
	return e, nil
}

func (s shelf) gather(ctx context.Context, e envelope) ([]byte, error) {
	var packed []byte
	for _, seq := range e.Chunks {
		chunk, err := s.get(ctx, query{Seq: seq})
		if err != nil {
			return nil, err
		}
		if chunk == nil {
			return nil, s.missing(ctx, seq, damaged("chunk %d of %s %d is missing", seq, s.noun, e.self.Seq))
		}
		packed = append(packed, chunk.Body...)
	}
	if len(e.Chunks) > 0 && checksum(packed) != e.Packed {
		return nil, damaged("the chunks of %s %d do not match their checksum", s.noun, e.self.Seq)
	}
	return packed, nil
}

// An expiry is a loss that retention explains. It is damage only to a reader who
// needs the message for a machine's state.
type expiry struct{ error }

func (e expiry) Unwrap() []error { return []error{e.error, errExpired} }

// missing returns the loss of a message, marked if it lay before the stream's start.
func (s stream) missing(ctx context.Context, seq uint64, loss error) error {
	state, err := s.state(ctx)
	switch {
	case err != nil:
		return err
	case seq < state.FirstSeq:
		return expiry{loss}
	}
	return loss
}

func compress(body []byte) ([]byte, error) {
	var packed bytes.Buffer
	writer, err := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	if err != nil {
		return nil, err
	}
	_, err = writer.Write(body)
	err = errors.Join(err, writer.Close())
	return packed.Bytes(), err
}

func decompress(packed []byte) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(reader)
}
