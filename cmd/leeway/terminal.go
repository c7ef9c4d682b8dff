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
