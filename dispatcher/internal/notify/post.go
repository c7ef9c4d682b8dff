package notify

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"
)

const postTimeout = 10 * time.Second

// errRefused marks a body that would fail in the same way for ever, and hold up all
// the alerts behind it.
var errRefused = errors.New("the receiver refuses the message itself")

// refusalsToBelieve allows for a proxy that answers 400 while it restarts.
const refusalsToBelieve = 8

type poster struct {
	url, token string
	client     *http.Client
	refusals   int
}

func newPoster(r Receiver) *poster {
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, IdleConnTimeout: time.Minute}
	// A redirect would turn the post into a get that delivers nothing.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &poster{url: r.URL, token: r.Token, client: &http.Client{Transport: transport, Timeout: postTimeout, CheckRedirect: stay}}
}

func post[B any](ctx context.Context, p *poster, body B) error {
	encoded, err := json.Marshal(body)
	if err != nil {
		return err
	}
	status, err := p.send(ctx, encoded)
	if quoting, ok := errors.AsType[*url.Error](err); ok {
		return quoting.Err // the whole error quotes the URL
	}
	switch {
	case err != nil:
		return err
	case status/100 == 2:
		p.refusals = 0
		return nil
	case status == http.StatusBadRequest || status == http.StatusRequestEntityTooLarge || status == http.StatusUnprocessableEntity:
		if p.refusals++; p.refusals%refusalsToBelieve == 0 {
			return fmt.Errorf("%w, with status %d", errRefused, status)
		}
	}
	return fmt.Errorf("the receiver answers %d %s", status, http.StatusText(status))
}

func (p *poster) send(ctx context.Context, body []byte) (status int, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, p.url, bytes.NewReader(body))
	if err != nil {
		return 0, err
	}
	request.Header.Set("Content-Type", "application/json")
	if p.token != "" {
		request.Header.Set("Authorization", "Bearer "+p.token)
	}
	response, err := p.client.Do(request)
	if err != nil {
		return 0, err
	}
	_, _ = io.CopyN(io.Discard, response.Body, 4<<10) // only so that the connection can be reused
	return response.StatusCode, response.Body.Close()
}
