//go:build linux

package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/leeway-scheduling/leeway/solver"
)

// hiddenPartition has jobs of even length on both sides of a fixed job at an odd
// time. No order avoids idling, but only trying them all shows that.
func hiddenPartition() string {
	random := rand.New(rand.NewPCG(1, 2))
	lengths, total := make([]int, 60), 0
	for j := range lengths {
		lengths[j] = 2 * (1000 + random.IntN(9000))
		total += lengths[j]
	}
	file := fmt.Sprintf("id,release,processing,due\nfixed,%d,1,%d\n", total/2|1, total/2|1+1)
	for j, length := range lengths {
		file += fmt.Sprintf("%d,0,%d,%d\n", j, length, total+1)
	}
	return file
}

func wantSoundAndBounded(t *testing.T, output string) {
	t.Helper()
	m := machinesOf[planned](t, output)[0]
	if m.Status != solver.Bounded || *m.LowerBound != 0 || *m.Lmax < 1 || len(m.Jobs) != 61 {
		t.Errorf("%s, from %v to %v, %d jobs", m.Status, *m.LowerBound, *m.Lmax, len(m.Jobs))
	}
	for _, job := range m.Jobs {
		if *job.WorstLateness > *m.PromisedLateness {
			t.Errorf("job %s may be %v late, against a promise of %v", job.ID, *job.WorstLateness, *m.PromisedLateness)
		}
	}
}

func TestASpentBudgetGivesABoundedPlan(t *testing.T) {
	for _, method := range []string{constructMethod, paperMethod} {
		wantSoundAndBounded(t, outputOf(t, hiddenPartition(), "plan - --json --budget 10000 --method "+method))
	}
	code, stdout, stderr := executeWith(t, hiddenPartition(), strings.Fields("plan - --json --budget 10000 --target on-time")...)
	if code != exitFailure || strings.Contains(stderr, "cannot be met") {
		t.Errorf("exit %d: %s", code, stderr)
	}
	wantParts(t, stdout, `"impossible":false`, `"bottleneck":null`)
}

// openTerminal returns the two ends of a pseudo-terminal.
func openTerminal(t *testing.T) (screen, device *os.File) {
	t.Helper()
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if err != nil {
		t.Skipf("no pseudo-terminals: %v", err)
	}
	screen = os.NewFile(uintptr(fd), "screen")
	t.Cleanup(func() { _ = screen.Close() })
	number, err := unix.IoctlGetInt(fd, unix.TIOCGPTN)
	if err == nil {
		err = unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0)
	}
	if err == nil {
		device, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return screen, device
}

func TestCtrlCPrintsTheBestPlanSoFar(t *testing.T) {
	t.Parallel()
	binary := t.TempDir() + "/leeway"
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, out)
	}
	screen, device := openTerminal(t)
	var stdout bytes.Buffer
	cmd := exec.CommandContext(t.Context(), binary, "plan", "-", "--json", "--budget", "1000000000000")
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(hiddenPartition()), &stdout, device
	if err := errors.Join(cmd.Start(), device.Close(), screen.SetReadDeadline(time.Now().Add(time.Minute))); err != nil {
		t.Fatal(err)
	}

	shown := bufio.NewReader(screen)
	if progress, err := shown.ReadString('.'); !strings.Contains(progress, "s: 0 of 1 machine done") {
		t.Fatalf("progress %q, %v", progress, err)
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	rest, _ := io.ReadAll(shown) // A terminal ends with an error.
	if !strings.Contains(string(rest), "\r\x1b[Kleeway: interrupted") {
		t.Fatalf("the terminal shows %q", rest)
	}
	if err := cmd.Wait(); err != nil {
		t.Fatal(err)
	}
	wantSoundAndBounded(t, stdout.String())
}
