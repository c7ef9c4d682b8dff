package main

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"golang.org/x/term"
	"golang.org/x/text/width"

	"github.com/leeway-scheduling/leeway/config"
)

// newLogger logs to standard error: readably on a terminal, and as JSON otherwise.
func newLogger(cmd *cobra.Command, cfg config.Config) zerolog.Logger {
	out := cmd.ErrOrStderr()
	terminal := writesToTerminal(out)
	if cfg.Log.Format == config.TextLog || cfg.Log.Format == config.AutoLog && terminal {
		out = zerolog.ConsoleWriter{
			Out:          out,
			NoColor:      !terminal || os.Getenv("NO_COLOR") != "",
			TimeFormat:   time.TimeOnly,
			TimeLocation: cfg.Zone,
			// The writer quotes the values of fields, but not the message.
			FormatMessage: func(message any) string {
				if message == nil {
					return ""
				}
				return printable(fmt.Sprint(message))
			},
		}
	}
	return zerolog.New(zerolog.SyncWriter(out)).Level(cfg.Log.Level).With().Timestamp().Logger()
}

func writesToTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// terminalColumns is the width to draw in.
func terminalColumns(out io.Writer) int {
	const offTerminal, widest = 100, 140
	if file, ok := out.(*os.File); ok {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			return min(columns, widest)
		}
	}
	return offTerminal
}

// showProgress rewrites one line of a terminal every second, until stop erases it.
func showProgress(terminal io.Writer, status func() string) (stop func()) {
	const eraseLine = "\r\x1b[K"
	quit, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		began, ticker := time.Now(), time.NewTicker(time.Second)
		defer ticker.Stop()
		for shown := false; ; shown = true {
			select {
			case now := <-ticker.C:
				// A line that wraps could not be erased.
				line := fmt.Sprintf("%s: %s", now.Sub(began).Round(time.Second), status())
				fmt.Fprintf(terminal, "%s%.*s", eraseLine, terminalColumns(terminal)-1, line)
			case <-quit:
				if shown {
					fmt.Fprint(terminal, eraseLine)
				}
				return
			}
		}
	}()
	return func() {
		close(quit)
		<-ended
	}
}

// printable escapes whatever in users' text could move a terminal's cursor, or
// reorder or hide what it shows.
func printable(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			safe.WriteRune(r)
		} else {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return safe.String()
}

// screenWidth counts the cells that printable text takes on a terminal.
func screenWidth(text string) (cells int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		default:
			cells++
		}
	}
	return cells
}
