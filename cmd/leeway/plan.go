package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/diagram"
	"github.com/leeway-scheduling/leeway/plan/orders"
	"github.com/leeway-scheduling/leeway/solver"
	"github.com/leeway-scheduling/leeway/solver/study"
)

func init() { commands = append(commands, newPlanCommand) }

// searchFlags say what plan looks for, and how hard.
type searchFlags struct {
	method        string
	all, tradeoff bool
	budget        int64
}

const (
	constructMethod = "construct"
	paperMethod     = "paper"
)

func newPlanCommand() *cobra.Command {
	var output reportFlags
	var search searchFlags
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Plan an orders file, and show each job's promise",
		Long: `Plan each machine of an orders file for its worst case: the latest releases, the
longest durations and the earliest dues. Show the time promised for each job, and
how many sequences keep all the promises. FILE is CSV, xlsx or JSON, or - for
standard input.

Ctrl-C ends the search and prints the best plan so far. If a target is not met,
the plan is made for the best lateness found, and the exit code is 1.`,
		Example: `  leeway plan orders.csv --svg plan.svg
  leeway plan orders.csv --target on-time --json
  leeway plan orders.csv --tradeoff
  leeway plan export.xlsx --config plant.yaml --out promises.csv
  leeway plan export.csv --column due="Ship By" --timezone Europe/Berlin`,
		Args: func(cmd *cobra.Command, args []string) error {
			return errors.Join(output.check(cmd, args), search.check(cmd))
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			shop, err := planFile(cmd, args[0], output, search)
			if err != nil {
				return err
			}
			if cmd.Context().Err() != nil {
				fmt.Fprintln(cmd.ErrOrStderr(), "leeway: interrupted; this is the best plan so far, and its promises are safe")
			}
			return errors.Join(shop.saveCSV(), shop.publish(cmd, shop), shop.missedTargets())
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&search.method, "method", constructMethod, "build a wide structure, or search as the paper does: `construct|paper`")
	flags.BoolVar(&search.all, "all", false, "list the admissible structures of the paper's search")
	flags.BoolVar(&search.tradeoff, "tradeoff", false, "tabulate the number of sequences against the target")
	flags.Int64Var(&search.budget, "budget", 0, "stop each search after `N` steps of work (default: grows with the jobs)")
	flags.StringVar(&output.out, "out", "", "save each job's promise and bounds for a spreadsheet, in `FILE.csv`")
	config.AddFlags(flags, "target", "promise", "handover")
	output.define(cmd)
	return cmd
}

func (f *searchFlags) check(cmd *cobra.Command) error {
	if f.all && !cmd.Flags().Changed("method") {
		f.method = paperMethod
	}
	promise := cmd.Flags().Lookup("promise")
	switch f.method = strings.ToLower(f.method); {
	case f.method != constructMethod && f.method != paperMethod:
		return fmt.Errorf("--method %q: expected construct or paper", f.method)
	case f.all && f.method != paperMethod:
		return errors.New("--all lists the structures of --method paper; construct builds only one")
	case f.method == paperMethod && promise.Changed && strings.EqualFold(promise.Value.String(), "per-job"):
		return errors.New("--promise per-job: the paper's method makes only uniform promises")
	case f.budget < 0:
		return fmt.Errorf("--budget %d: expected a count, or 0 for the default", f.budget)
	}
	return nil
}

// A shopPlan is the plan of every machine in a file.
type shopPlan struct {
	*shopFile
	searchFlags
	machines []machinePlan
}

type machinePlan struct {
	machineSet
	solved solver.Plan
	// obstacle proves that a missed target cannot be met. It may be nil even then.
	obstacle      *solver.Bottleneck
	trades        []study.Trade
	admissible    [][]plan.Interval
	allAdmissible bool
}

func planFile(cmd *cobra.Command, path string, output reportFlags, search searchFlags) (*shopPlan, error) {
	file, err := readShop(cmd, path, output)
	if err != nil {
		return nil, err
	}
	shop := &shopPlan{shopFile: file, searchFlags: search}
	shop.machines, err = eachMachine(cmd, file, "Ctrl-C prints the best plan so far.", shop.solve)
	return shop, err
}

func (s *shopPlan) solve(ctx context.Context, written orders.Machine, machine study.Machine) (m machinePlan, err error) {
	request := study.Request{Target: s.cfg.Target, Promising: s.cfg.Promise, Budget: s.budget, ByPaper: s.method == paperMethod}
	if m.solved, err = machine.Plan(ctx, request); err != nil {
		return m, err
	}
	m.machineSet = machineSet{machine.Set(m.solved.Keys), written.Name}
	if !m.solved.TargetMet {
		m.obstacle = machine.Obstacle(ctx, request)
	}
	if s.tradeoff {
		if m.trades, err = machine.Tradeoff(ctx, request, m.solved.Lmax, plan.Time(s.cfg.Unit.Milliseconds())); err != nil {
			return m, err
		}
	}
	if s.all {
		m.admissible, m.allAdmissible, err = machine.Admissible(ctx, request, s.limit)
	}
	return m, err
}

func (s *shopPlan) pictures() (all []diagram.Machine) {
	for _, m := range s.machines {
		all = append(all, m.picture(m.solved.Promises))
	}
	return all
}

func (m machinePlan) hasDues() bool { return m.solved.Lmax != -plan.Never }

func (m machinePlan) promiseDate(j int) plan.Date { return m.EndDate(m.Worst[j], m.solved.Promises[j]) }

// withKeys returns another set of the same machine.
func (m machinePlan) withKeys(keys []plan.Interval) machineSet {
	return machineSet{m.Machine.Set(keys), m.name}
}
