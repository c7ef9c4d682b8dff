package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

func init() { commands = append(commands, newStatusCommand) }

func newStatusCommand() *cobra.Command {
	var at timeFlag
	cmd := &cobra.Command{
		Use:   "status [MACHINE]",
		Short: "Show every machine, or one with its jobs",
		Long: `Show every machine's guarantee and firing alerts, or one machine's with its jobs.
MACHINE is a name or a token.`,
		Example: `  leeway status
  leeway status lathe --json`,
		Args: cobra.MaximumNArgs(1),
	}
	cmd.Flags().Var(&at, "at", "move the machine's time on to this, under the events clock")
	return clientCommand(cmd, func(r *remote, args []string) error {
		if len(args) == 0 && !cmd.Flags().Changed("at") {
			return showMachines(r)
		}
		machine, err := r.connectTo(args)
		if err != nil {
			return err
		}
		var request events.StatusRequest
		if request.At, err = r.date(at, machine); err != nil {
			return err
		}
		status, err := call(r, r.Status, machine, request)
		if err != nil {
			return err
		}
		return show(r, status, writeMachineWithJobs)
	})
}

func showMachines(r *remote) error {
	if err := r.connect(); err != nil {
		return err
	}
	machines, err := r.machines()
	if err != nil {
		return err
	}
	return show(r, events.Machines{Machines: machines}, writeMachines)
}

func writeMachines(w io.Writer, all events.Machines) {
	if len(all.Machines) == 0 {
		fmt.Fprintln(w, noMachines)
		return
	}
	rows := [][]string{{"MACHINE", "GUARANTEE", "SLACK", "NOW", "OPEN JOBS", "PLAN"}}
	var alerts []events.Alert
	for _, status := range all.Machines {
		rows = append(rows, []string{
			machineText(status), string(status.Guarantee), figureText(status, status.Slack),
			activityText(status), strconv.Itoa(status.OpenJobs), planText(status),
		})
		alerts = append(alerts, status.Alerts...)
	}
	writeColumns(w, "", rows)
	writeFiring(w, alerts)
}

func writeMachine(w io.Writer, status events.Status) {
	fmt.Fprintf(w, "%s at %s\n", printable(machineText(status)), dateText(status.At))
	numbers := "count " + status.Unit
	if _, dated := status.Zero.Wall(); dated {
		numbers += " from " + dateText(status.Zero)
	}
	if status.WorkingTime {
		numbers += "; they, slack and lateness are working time"
	}
	writeColumns(w, "  ", [][]string{
		{"guarantee:", string(status.Guarantee)},
		{"slack:", figureText(status, status.Slack)},
		{"lateness:", fmt.Sprintf("%s promised, %s at worst", figureText(status, status.PromisedLateness), figureText(status, status.WorstLateness))},
		{"now:", activityText(status)},
		{"open jobs:", strconv.Itoa(status.OpenJobs)},
		{"plan:", planText(status)},
		{"plain numbers:", numbers},
	})
	writeFiring(w, status.Alerts)
}

func writeMachineWithJobs(w io.Writer, status events.Status) {
	writeMachine(w, status)
	if len(status.Jobs) == 0 {
		return
	}
	rows := [][]string{{"JOB", "STATE", "RELEASE", "DUE", "PROMISE", "ENDS BY"}}
	for _, job := range slices.SortedStableFunc(slices.Values(status.Jobs), inOrderOfWork) {
		rows = append(rows, []string{
			job.ID, string(job.State), dateText(job.Release), dateText(job.Due), dateText(job.Promise), dateText(endOf(job)),
		})
	}
	fmt.Fprintln(w)
	writeColumns(w, "", rows)
}

// endOf is when a job ended, or will at worst.
func endOf(job events.JobStatus) plan.Date {
	if job.State == events.Done {
		return job.Completed
	}
	return job.WorstCompletion
}

// inOrderOfWork sorts jobs by their ends, and those that have none last.
func inOrderOfWork(a, b events.JobStatus) int {
	return cmp.Compare(instant(endOf(a)), instant(endOf(b)))
}

// instant is a date as a number to compare: milliseconds for a wall time. An absent one is last.
func instant(date plan.Date) float64 {
	if wall, ok := date.Wall(); ok {
		return float64(wall.UnixMilli())
	}
	if units, ok := date.Plain(); ok {
		return units
	}
	return float64(plan.Never)
}

func writeFiring(w io.Writer, alerts []events.Alert) {
	for _, alert := range alerts {
		fmt.Fprintln(w)
		writeAlert(w, alert)
	}
}

func machineText(status events.Status) string {
	if status.Name == "" || status.Name == status.Machine {
		return status.Machine
	}
	return fmt.Sprintf("%s (%s)", status.Name, status.Machine)
}

func activityText(status events.Status) string {
	text := "down"
	switch {
	case !status.Down && status.Running == "":
		return "free"
	case !status.Down:
		return "running " + status.Running
	case !status.DownUntil.IsZero():
		text += " until about " + dateText(status.DownUntil)
	}
	if status.Running != "" {
		text += ", " + status.Running + " paused"
	}
	return text
}

func planText(status events.Status) string {
	if status.Planning {
		return fmt.Sprintf("%d, re-solving", status.Plan)
	}
	return strconv.Itoa(status.Plan)
}
