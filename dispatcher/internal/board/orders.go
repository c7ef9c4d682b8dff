package board

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/orders"
)

const (
	maxUploadBytes = 16 << 20
	uploadLimit    = 2 * time.Minute
	maxMachines    = 1000
	sampleRows     = 5
)

// An upload is an orders file that has been read. None is kept between the preview
// and the load: the browser sends the same bytes again.
type upload struct {
	by    visitor
	notes []string
	loads map[string]events.LoadRequest
	sync  bool
}

type uploadReport struct {
	Notes    []string        `json:"notes"`
	Unit     string          `json:"unit"`
	Machines []machineReport `json:"machines"`
}

// A machineReport has a sample in a preview, and an outcome after a load.
type machineReport struct {
	Machine string         `json:"machine"`
	Name    string         `json:"name"`
	Rows    int            `json:"rows"`
	Sample  []plan.Order   `json:"sample,omitempty"`
	Loaded  *events.Loaded `json:"loaded,omitempty"`
	Error   string         `json:"error,omitempty"`
}

// upload reads one file at a time, and hands it on.
func (b *Board) upload(use func(context.Context, upload) []machineReport) visitorHandler {
	return func(w http.ResponseWriter, r *http.Request, v visitor) {
		allow(w, uploadLimit)
		body := http.MaxBytesReader(w, r.Body, maxUploadBytes)
		if !b.reading.TryLock() {
			_, _ = io.Copy(io.Discard, body) // a browser hears no answer while it is sending
			refuse(w, http.StatusTooManyRequests, "Another file is being read. Try again in a moment.")
			return
		}
		defer b.reading.Unlock()
		u, err := b.read(body, r.URL.Query())
		if _, cut := errors.AsType[*http.MaxBytesError](err); cut || r.ContentLength > maxUploadBytes {
			err = events.Errorf(events.TooLarge, "The board takes files of up to %d MiB. Send a larger one with leeway load.", maxUploadBytes>>20)
		}
		if err != nil {
			reply(w, nil, err)
			return
		}
		u.by = v
		// A confirmed load goes on if the tab is closed, so that it does not end halfway.
		ctx, cancel := context.WithTimeout(b.life, uploadLimit)
		defer cancel()
		allow(w, uploadLimit+patience)
		reply(w, uploadReport{u.notes, b.cfg.UnitText(), use(ctx, u)}, nil)
	}
}

func (b *Board) read(file io.Reader, query url.Values) (upload, error) {
	options, err := settled(b.cfg.Reading(), query)
	if err != nil {
		return upload{}, err
	}
	book, err := orders.Read(shortened(cmp.Or(query.Get("name"), "the file")), file, options)
	if err != nil {
		return upload{}, err
	}
	if len(book.Machines) > maxMachines {
		return upload{}, fmt.Errorf("the file names %d machines, and the board loads up to %d: is the right column taken for the machine?", len(book.Machines), maxMachines)
	}
	// Without a date, a load leaves the events clock where it is.
	loads, err := b.cfg.Loads(book, plan.Date{})
	return upload{notes: book.Notes, loads: loads, sync: query.Get("sync") == "true"}, err
}

// settled adds the operator's answers, which go by the names of the flags.
func settled(options orders.Options, query url.Values) (orders.Options, error) {
	options.DateOrder = cmp.Or(orders.DateOrder(query.Get("date-order")), options.DateOrder)
	options.Decimal = cmp.Or(orders.Decimal(query.Get("decimal")), options.Decimal)
	options.Sheet = cmp.Or(query.Get("sheet"), options.Sheet)
	options.Encoding = cmp.Or(query.Get("encoding"), options.Encoding)
	if !slices.Contains([]orders.DateOrder{"", orders.DayFirst, orders.MonthFirst}, options.DateOrder) {
		return options, errors.New("--date-order: expected dmy or mdy")
	}
	if !slices.Contains([]orders.Decimal{"", orders.DecimalPoint, orders.DecimalComma}, options.Decimal) {
		return options, errors.New("--decimal: expected point or comma")
	}
	if text := query.Get("day-hours"); text != "" {
		hours, err := strconv.ParseFloat(text, 64)
		if inRange := hours > 0 && hours <= 24; err != nil || !inRange {
			return options, errors.New("--day-hours: expected a number above 0, up to 24")
		}
		options.DayHours = time.Duration(hours * float64(time.Hour))
	}
	columns := map[string]string{}
	maps.Copy(columns, options.Columns)
	for line := range strings.Lines(query.Get("column")) {
		name, header, paired := strings.Cut(strings.TrimSpace(line), "=")
		if name = strings.TrimSpace(name); paired && slices.Contains(orders.Columns(), name) {
			columns[name] = strings.Trim(header, ` "`)
		} else if name != "" {
			return options, fmt.Errorf("--column %.60q: expected NAME=HEADER, with a NAME among %s", name, strings.Join(orders.Columns(), ", "))
		}
	}
	options.Columns = columns
	return options, nil
}

func (u upload) reports() []machineReport {
	reports := []machineReport{}
	for _, token := range slices.Sorted(maps.Keys(u.loads)) {
		reports = append(reports, machineReport{Machine: token, Name: u.loads[token].Name, Rows: len(u.loads[token].Jobs)})
	}
	return reports
}

func (b *Board) preview(_ context.Context, u upload) []machineReport {
	reports := u.reports()
	for i, report := range reports {
		for _, row := range u.loads[report.Machine].Jobs[:min(report.Rows, sampleRows)] {
			row.Attributes = abridged(row.Attributes)
			reports[i].Sample = append(reports[i].Sample, row)
		}
	}
	return reports
}

// load goes on past a machine that refuses its rows, but not past a daemon that is gone.
func (b *Board) load(ctx context.Context, u upload) []machineReport {
	reports, gone := u.reports(), false
	for i, report := range reports {
		if gone {
			reports[i].Error = "Not sent, as the daemon stopped answering. It is safe to load the file again."
			continue
		}
		request := u.loads[report.Machine]
		request.Sync = u.sync
		loadCtx, cancel := context.WithTimeout(ctx, actionLimit)
		loaded, err := b.daemon.Load(loadCtx, report.Machine, request)
		cancel()
		if err != nil {
			reports[i].Error, gone = err.Error(), failureOf(err).Code == events.Unavailable
			continue
		}
		reports[i].Loaded = &loaded
		b.log.Info().Str("user", u.by.Name).Str("machine", report.Machine).Int("rows", report.Rows).Bool("sync", u.sync).Msg("loaded at the board")
		b.feeds.stir(report.Machine)
	}
	return reports
}
