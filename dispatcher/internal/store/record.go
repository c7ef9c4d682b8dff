package store

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	// format rises when older versions could no longer read a record.
	format = 1
	// maxPlain is the size up to which a record is stored as readable JSON.
	maxPlain = 128 << 10
)

// An envelope is a record as it is stored.
type envelope struct {
	Format int `json:"format"`
	// Previous is the sequence of the machine's record before this one.
	Previous uint64 `json:"previous"`
	// Chunks stand in for a large record: they are the sequences of the pieces of
	// its compressed envelope. Pieces that no record names have no effect.
	Chunks []uint64 `json:"chunks,omitempty"`
	Record
}

func damaged(seq uint64, cause error) error {
	return fmt.Errorf("record %d of the journal is damaged: %w", seq, cause)
}

// encode returns the message for a record, having stored its chunks if it needs any.
func (s *Store) encode(ctx context.Context, machine string, whole envelope) ([]byte, error) {
	body, err := json.Marshal(whole)
	if err != nil || len(body) <= min(maxPlain, s.MaxBody()) {
		return body, err
	}
	packed, err := compress(body)
	if err != nil {
		return nil, err
	}
	stub := envelope{Format: whole.Format, Previous: whole.Previous, Record: Record{Cursor: whole.Cursor}}
	for chunk := range slices.Chunk(packed, max(s.MaxBody(), 1)) {
		ack, err := s.js.Publish(ctx, chunkPrefix+machine, chunk)
		if err != nil {
			return nil, err
		}
		stub.Chunks = append(stub.Chunks, ack.Sequence)
	}
	return json.Marshal(stub)
}

func (s *Store) decode(ctx context.Context, message *Message) (envelope, error) {
	stub, err := parse(message.Seq, message.Body)
	if err != nil || len(stub.Chunks) == 0 {
		return stub, err
	}
	var packed bytes.Buffer
	for _, seq := range stub.Chunks {
		chunk, err := s.journal.get(ctx, query{Seq: seq})
		if err != nil {
			return envelope{}, err
		}
		if chunk == nil {
			return envelope{}, damaged(message.Seq, fmt.Errorf("its chunk %d is missing", seq))
		}
		packed.Write(chunk.Body)
	}
	body, err := decompress(&packed)
	if err != nil {
		return envelope{}, damaged(message.Seq, err)
	}
	return parse(message.Seq, body)
}

func parse(seq uint64, body []byte) (envelope, error) {
	var parsed envelope
	err := json.Unmarshal(body, &parsed)
	switch {
	case parsed.Format > format:
		return envelope{}, fmt.Errorf("record %d of the journal has format %d, and this version reads up to %d: run a newer leeway", seq, parsed.Format, format)
	case err != nil:
		return envelope{}, damaged(seq, err)
	case parsed.Format < 1:
		return envelope{}, damaged(seq, errors.New("it names no format"))
	}
	return parsed, nil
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

func decompress(packed io.Reader) ([]byte, error) {
	reader, err := gzip.NewReader(packed)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(reader)
}
