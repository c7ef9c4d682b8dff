package main

import (
	"context"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/plan/orders"
	"github.com/leeway-scheduling/leeway/solver"
)

func init() { commands = append(commands, newPlanCommand) }

func newPlanCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Plan an orders file, and show each job's promise",
		Long: `Plan each machine of an orders file for its worst case: the latest releases, the
longest durations and the earliest dues. Show the time promised for each job, and
how many sequences keep all the promises. FILE is CSV, or - for standard input.`,
		Example: `  leeway plan examples/orders.csv
  leeway plan examples/orders.csv --target on-time --json
  leeway plan export.csv --column due="Ship By" --timezone Europe/Berlin`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("expected one orders file, or - for standard input, but got %d arguments", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			shop, err := planFile(cmd, args[0])
			if err != nil {
				return err
			}
			if asJSON {
				return shop.writeJSON(cmd.OutOrStdout())
			}
			return shop.writeText(cmd.OutOrStdout())
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the whole plan as JSON")
	config.AddFlags(cmd.Flags(), "target", "promise", "handover")
	addFileFlags(cmd)
	return cmd
}

// A shopPlan is the plan of every machine in a file.
type shopPlan struct {
	cfg      config.Config
	timeline calendar.Timeline
	// start is when jobs with no release are on hand. No job starts before earliest.
	start, earliest plan.Time
	notes           []string
	machines        []machinePlan
}

// A machinePlan's slices are indexed as the machine's orders.
type machinePlan struct {
	solver.Plan
	name                  string
	orders                []plan.Order
	jobs                  []plan.Job
	structure             *plan.Structure
	bestCases, worstCases []plan.Task
	bestEnds, worstEnds   []plan.Time
}

func planFile(cmd *cobra.Command, path string) (*shopPlan, error) {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return nil, err
	}
	book, err := readOrders(cmd, cfg, path)
	if err != nil {
		return nil, err
	}
	now, err := bookNow(cfg, book)
	if err != nil {
		return nil, err
	}
	shop := &shopPlan{cfg: cfg, earliest: -plan.Never, notes: book.Notes, machines: make([]machinePlan, len(book.Machines))}
	zero, _ := now.Wall()
	shop.timeline = calendar.Timeline{Unit: cfg.Unit, Zero: zero, Zone: cfg.Zone}
	if !now.IsZero() {
		if shop.start, err = shop.timeline.Time(now); err != nil {
			return nil, badInput(fmt.Errorf("--now %s: %w", now, err))
		}
		shop.earliest = shop.start
	}

	group, ctx := errgroup.WithContext(cmd.Context())
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, machine := range book.Machines {
		group.Go(func() (err error) {
			if shop.machines[i], err = shop.solve(ctx, machine); err != nil {
				return fmt.Errorf("machine %q: %w", machine.Name, err)
			}
			return nil
		})
	}
	err = group.Wait()
	// An interrupted solve gives a plan too, but not the one that the file always gives.
	if interruption := context.Cause(cmd.Context()); interruption != nil {
		return nil, interruption
	}
	return shop, err
}

func (s *shopPlan) solve(ctx context.Context, machine orders.Machine) (machinePlan, error) {
	n := len(machine.Orders)
	m := machinePlan{
		name: machine.Name, orders: machine.Orders,
		jobs: make([]plan.Job, n), bestCases: make([]plan.Task, n), worstCases: make([]plan.Task, n),
	}
	problem := solver.Problem{Jobs: make([]solver.Job, n), Target: s.cfg.Target, Promising: s.cfg.Promise}
	for j, order := range machine.Orders {
		job, err := s.timeline.Job(order, s.start)
		if err != nil {
			return m, badInput(fmt.Errorf("job %q: %w", order.ID, err))
		}
		best, worst := job.BestCase(), job.WorstCase()
		best.Release, worst.Release = max(best.Release, s.earliest), max(worst.Release, s.earliest)
		worst.Processing += s.cfg.Handover
		m.jobs[j], m.bestCases[j], m.worstCases[j] = job, best, worst
		problem.Jobs[j] = solver.Job{ID: job.ID, Task: worst}
	}
	var err error
	if m.Plan, err = solver.Solve(ctx, problem); err != nil {
		return m, err
	}
	m.structure = plan.NewStructure(m.Keys)
	m.bestEnds, m.worstEnds = m.structure.BestCompletions(m.bestCases), m.structure.WorstCompletions(m.worstCases)
	return m, nil
}

func (m machinePlan) hasDues() bool     { return m.Lmax != -plan.Never }
func (m machinePlan) hasDue(j int) bool { return m.jobs[j].Due.Min != plan.Never }
