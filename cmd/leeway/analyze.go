package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/diagram"
	"github.com/leeway-scheduling/leeway/plan/orders"
	"github.com/leeway-scheduling/leeway/solver/study"
)

func init() { commands = append(commands, newAnalyzeCommand) }

func newAnalyzeCommand() *cobra.Command {
	var output reportFlags
	var chosen []string
	cmd := &cobra.Command{
		Use:   "analyze FILE",
		Short: "Show what the dates of an orders file allow, before any search",
		Long: `Show each machine's dominant set: the sequences that the order of the releases and
dues alone leaves in the running, among them an optimal one for the worst case.
Give each job's best and worst lateness with the sequences that cause them, bounds
on the optimum, and the windows that overlap. FILE is CSV, xlsx or JSON, or - for
standard input.`,
		Example: `  leeway analyze orders.csv --svg orders.svg
  leeway analyze orders.csv --list --limit 20`,
		Args: output.check,
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := readShop(cmd, args[0], output)
			if err != nil {
				return err
			}
			shop := &shopAnalysis{shopFile: file, chosen: chosen}
			if err := shop.checkChosen(); err != nil {
				return err
			}
			if shop.machines, err = eachMachine(cmd, file, "", shop.analyze); err != nil {
				return err
			}
			return shop.publish(cmd, shop)
		},
	}
	cmd.Flags().StringArrayVar(&chosen, "job", nil, "give the most and least favourable sequence of the job `ID` only; may be repeated")
	config.AddFlags(cmd.Flags(), "handover")
	output.define(cmd)
	return cmd
}

// A shopAnalysis is the untightened set of every machine in a file.
type shopAnalysis struct {
	*shopFile
	chosen   []string
	machines []machineAnalysis
}

type machineAnalysis struct {
	machineSet
	overlaps    []plan.Overlap
	allOverlaps bool
}

func (s *shopAnalysis) checkChosen() error {
	for _, id := range s.chosen {
		holdsJob := func(m orders.Machine) bool {
			return slices.ContainsFunc(m.Orders, func(order plan.Order) bool { return order.ID == id })
		}
		if !slices.ContainsFunc(s.book.Machines, holdsJob) {
			return badInput(fmt.Errorf("--job %q: no job in the file has that id", id))
		}
	}
	return nil
}

// mostOverlaps holds under any --limit, as the pairs can run to billions.
const mostOverlaps = 100_000

func (s *shopAnalysis) analyze(ctx context.Context, written orders.Machine, machine study.Machine) (machineAnalysis, error) {
	m := machineAnalysis{machineSet: machineSet{machine.Dominant(), written.Name}, allOverlaps: true}
	for overlap := range plan.Overlaps(machine.Jobs) {
		if len(m.overlaps) == min(s.limit, mostOverlaps) {
			m.allOverlaps = false
			break
		}
		m.overlaps = append(m.overlaps, overlap)
	}
	return m, context.Cause(ctx)
}

// explains reports whether to give a job's favourable sequences. Those of all jobs
// grow with the square of their number, so past mostJobs they must be asked for.
func (s *shopAnalysis) explains(m machineAnalysis, job, mostJobs int) bool {
	if len(s.chosen) > 0 {
		return slices.Contains(s.chosen, m.Jobs[job].ID)
	}
	return len(m.Jobs) <= mostJobs
}

func (s *shopAnalysis) pictures() (all []diagram.Machine) {
	for _, m := range s.machines {
		all = append(all, m.picture(nil))
	}
	return all
}

func windowName(isDue bool) string {
	if isDue {
		return "due"
	}
	return "release"
}
