package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/plan/diagram"
	"github.com/leeway-scheduling/leeway/plan/orders"
	"github.com/leeway-scheduling/leeway/solver/study"
)

// reportFlags are those that plan and analyze share.
type reportFlags struct {
	json, list bool
	svg, out   string
	limit      int
	diagram    bool
	// diagramChosen is false if the size of the shop is to decide.
	diagramChosen bool
}

func (f *reportFlags) define(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print everything as JSON")
	flags.StringVar(&f.svg, "svg", "", "draw the lateness, the pyramids and the timeline into the file `OUT`")
	flags.BoolVar(&f.diagram, "diagram", false, "draw them in the text too (default: for one machine with few jobs)")
	flags.BoolVar(&f.list, "list", false, "list the sequences")
	flags.IntVar(&f.limit, "limit", 100, "end each list after `N` entries; 0 for never")
	config.AddFlags(flags, "uncertainty.release", "uncertainty.processing", "uncertainty.due")
	addFileFlags(cmd)
}

// check is a command's Args, so that its errors come with a pointer to the help.
func (f *reportFlags) check(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) != 1:
		return fmt.Errorf("expected one orders file, or - for standard input, but got %d arguments", len(args))
	case f.limit < 0:
		return fmt.Errorf("--limit %d: expected a count, or 0 for no limit", f.limit)
	case cmd.Flags().Changed("svg") && (f.svg == "" || f.svg[0] == '-'):
		return fmt.Errorf("--svg %q: expected the name of a file", f.svg)
	case isInput(cmd, f.svg, args[0]):
		return fmt.Errorf("--svg %s: that would overwrite the orders", f.svg)
	case cmd.Flags().Changed("out") && !strings.EqualFold(filepath.Ext(f.out), ".csv"):
		return fmt.Errorf("--out %q: expected the name of a file that ends in .csv", f.out)
	case isInput(cmd, f.out, args[0]):
		return fmt.Errorf("--out %s: that would overwrite the orders", f.out)
	case f.out != "" && filepath.Clean(f.out) == filepath.Clean(f.svg):
		return fmt.Errorf("--out %s: expected another file than that of --svg", f.out)
	case f.limit == 0:
		f.limit = math.MaxInt
	}
	f.diagramChosen = cmd.Flags().Changed("diagram")
	return nil
}

// isInput reports whether the output is the orders file, by any name or as standard input.
func isInput(cmd *cobra.Command, output, input string) bool {
	first, errFirst := os.Stat(output)
	second, errSecond := os.Stat(input)
	if stdin, isFile := cmd.InOrStdin().(*os.File); isFile && input == "-" {
		second, errSecond = stdin.Stat()
	}
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// A shopFile is an orders file on its timeline, and how to report on it.
type shopFile struct {
	reportFlags
	cfg  config.Config
	book orders.Book
	// timeline spells lengths and the present. Dates are on each machine's own.
	timeline calendar.Timeline
	setting  study.Setting
	// asOf is set if the present is the configuration's as-of.
	asOf bool
}

// A machineSet is a set of sequences of one machine in the file.
type machineSet struct {
	study.Set
	name string
}

func readShop(cmd *cobra.Command, path string, flags reportFlags) (*shopFile, error) {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return nil, err
	}
	book, err := readOrders(cmd, cfg, path)
	if err != nil {
		return nil, err
	}
	asOf := book.Dated && cfg.Now.IsZero() && !cfg.AsOf.IsZero()
	if asOf {
		cfg.Now = cfg.AsOf
	}
	now, err := bookNow(cfg, book)
	if err != nil {
		return nil, err
	}
	zero, _ := now.Wall()
	timeline := calendar.Timeline{Unit: cfg.Unit, Zero: zero, Zone: cfg.Zone}
	setting := study.Setting{Earliest: -plan.Never, Handover: cfg.Handover}
	if !now.IsZero() {
		if setting.OnHand, err = timeline.Time(now); err != nil {
			return nil, badInput(fmt.Errorf("--now %s: %w", now, err))
		}
		setting.Earliest = setting.OnHand
	}
	if !flags.diagramChosen {
		flags.diagram = len(book.Machines) == 1 && len(book.Machines[0].Orders) <= jobsDrawnUnasked
	}
	return &shopFile{flags, cfg, book, timeline, setting, asOf}, nil
}

// settingOf gives a machine its own timeline. Plain numbers have no weekdays, and so no calendar.
func (s *shopFile) settingOf(machine string) study.Setting {
	setting := s.setting
	setting.Timeline = s.cfg.Timeline(machine)
	if setting.Timeline.Zero = s.timeline.Zero; !s.timeline.Dated() {
		setting.Timeline.Calendar = nil
	}
	return setting
}

// eachMachine works on the machines in parallel. On a terminal it shows how far it
// is, followed by the hint.
func eachMachine[Result any](cmd *cobra.Command, s *shopFile, hint string,
	work func(context.Context, orders.Machine, study.Machine) (Result, error),
) ([]Result, error) {
	results := make([]Result, len(s.book.Machines))
	var done atomic.Int64
	if stderr := cmd.ErrOrStderr(); writesToTerminal(stderr) {
		defer showProgress(stderr, func() string {
			return fmt.Sprintf("%d of %s done. %s", done.Load(), counted(len(results), "machine"), hint)
		})()
	}
	group, ctx := errgroup.WithContext(cmd.Context())
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, written := range s.book.Machines {
		group.Go(func() error {
			defer done.Add(1)
			machine, err := s.settingOf(written.Name).Machine(written.Orders)
			if err = badInput(err); err == nil {
				results[i], err = work(ctx, written, machine)
			}
			if err != nil {
				return fmt.Errorf("machine %q: %w", written.Name, err)
			}
			return nil
		})
	}
	return results, group.Wait()
}

// A report is what a command found in a shopFile. Its writers may leave a failed
// write for the flush to find.
type report interface {
	writeText(ctx context.Context, out io.Writer, columns int) error
	writeJSON(ctx context.Context, out io.Writer) error
	pictures() []diagram.Machine
}

// publish prints the report even if the picture cannot be saved, and the other way round.
func (s *shopFile) publish(cmd *cobra.Command, r report) error {
	saved := s.saveSVG(r)
	out := bufio.NewWriterSize(cmd.OutOrStdout(), 64<<10)
	var err error
	if s.json {
		err = r.writeJSON(cmd.Context(), out)
	} else {
		err = r.writeText(cmd.Context(), out, terminalColumns(cmd.OutOrStdout()))
	}
	if flushed := out.Flush(); err == nil {
		err = flushed
	}
	return errors.Join(saved, err)
}

func (s *shopFile) saveSVG(r report) error {
	if s.svg == "" {
		return nil
	}
	var picture bytes.Buffer
	err := diagram.SVG(&picture, r.pictures())
	if err == nil {
		err = os.WriteFile(s.svg, picture.Bytes(), 0o666)
	}
	if err != nil {
		return fmt.Errorf("--svg: %w", err)
	}
	return nil
}

// picture describes a machine for drawing. The promises may be nil.
func (m machineSet) picture(promises []plan.Time) diagram.Machine {
	jobs := make([]diagram.Job, len(m.Jobs))
	for j := range jobs {
		jobs[j] = diagram.Job{
			ID: m.Jobs[j].ID, Keys: m.Keys[j], Release: m.Best[j].Release, Due: m.Worst[j].Due, DueDate: m.DueDate(j),
			EarliestStart: m.BestEnds[j] - m.Best[j].Processing, LatestEnd: m.WorstEnds[j], Promise: plan.Never,
		}
		jobs[j].BestLateness, jobs[j].WorstLateness = m.Lateness(j)
		if promises != nil {
			jobs[j].Promise = promises[j]
		}
	}
	return diagram.Machine{Name: m.name, Timeline: m.Timeline, Jobs: jobs}
}

func (m machineSet) ids(jobs []int) []string {
	ids := make([]string, len(jobs))
	for i, j := range jobs {
		ids[i] = m.Jobs[j].ID
	}
	return ids
}

// eachSequence writes sequences as they are found. It stops at the limit, at a
// failed write, and after the first once ctx has ended.
func (m machineSet) eachSequence(ctx context.Context, limit int, write func(ids []string) error) (count int, complete bool, err error) {
	for sequence := range m.Sequences() {
		if count == limit || count > 0 && ctx.Err() != nil {
			return count, false, nil
		}
		if err := write(m.ids(sequence)); err != nil {
			return count, false, err
		}
		count++
	}
	return count, true, nil
}
