package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/radio-holography/holo/internal/finding"
)

// A console is where a command speaks: results on stdout, everything else on stderr. Its methods may be called
// from several goroutines.
type console struct {
	stdout, stderr io.Writer
	json, quiet    bool

	mu  sync.Mutex
	bar *progressbar.ProgressBar // on the screen now, if any
}

// result prints a command's result: value as JSON under --json, and otherwise what text writes, with tab-separated
// cells lined up in columns.
func (c *console) result(value any, text func(w io.Writer)) error {
	if c.json {
		encoder := json.NewEncoder(c.stdout)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	}
	var lines strings.Builder
	text(&lines)
	columns := tabwriter.NewWriter(c.stdout, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(columns, harmless(lines.String())); err != nil {
		return err
	}
	return columns.Flush()
}

func printLines(w io.Writer, lines []string) {
	for _, line := range lines {
		fmt.Fprintln(w, line)
	}
}

// notef prints a line of progress, unless --quiet.
func (c *console) notef(format string, args ...any) {
	if !c.quiet {
		c.say(fmt.Sprintf(format, args...))
	}
}

// warn prints warnings, even under --quiet.
func (c *console) warn(warnings ...string) {
	for _, warning := range warnings {
		c.say("warning: " + warning)
	}
}

// findings prints each finding under its severity, the gravest last.
func (c *console) findings(found finding.List) {
	for _, note := range found.Texts(finding.Note) {
		c.say("note: " + note)
	}
	c.warn(found.Texts(finding.Warning)...)
	c.doubt(found.Doubts()...)
}

// doubt prints reasons not to turn any adjuster yet, even under --quiet.
func (c *console) doubt(doubts ...string) {
	for _, doubt := range doubts {
		c.say("DO NOT ADJUST YET: " + doubt)
	}
}

func (c *console) say(line string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear() // its next step draws it again
	}
	fmt.Fprintln(c.stderr, harmless(line))
}

// harmless replaces the control characters with which text from a file could command a terminal.
func harmless(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// isTerminal reports whether w is a terminal that can redraw a line.
func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// A progress is a bar with the time left. It shows only on a terminal, and not under --quiet.
type progress struct{ con *console }

// progress starts a bar of total steps, in place of any other. Call done before printing the result.
func (c *console) progress(label string, total int) progress {
	p := progress{c}
	p.done()
	if c.quiet || !isTerminal(c.stderr) {
		return p
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bar = progressbar.NewOptions(max(total, 1),
		progressbar.OptionSetWriter(c.stderr), progressbar.OptionSetDescription(label), progressbar.OptionSetWidth(30),
		progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())
	return p
}

// step counts one step as finished.
func (p progress) step() { p.draw(func(bar *progressbar.ProgressBar) error { return bar.Add(1) }) }

// set says that finished of total steps are done. The total may change.
func (p progress) set(finished, total int) {
	p.draw(func(bar *progressbar.ProgressBar) error {
		if total > 0 && total != bar.GetMax() {
			bar.ChangeMax(total)
		}
		return bar.Set(finished)
	})
}

// done takes the bar off the screen.
func (p progress) done() {
	p.draw(func(bar *progressbar.ProgressBar) error {
		p.con.bar = nil
		return bar.Clear()
	})
}

func (p progress) draw(change func(*progressbar.ProgressBar) error) {
	p.con.mu.Lock()
	defer p.con.mu.Unlock()
	if p.con.bar != nil {
		_ = change(p.con.bar) // a bar that cannot be drawn is no reason to stop
	}
}
