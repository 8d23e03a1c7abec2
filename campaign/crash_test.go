package campaign_test

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/campaign/internal/journal"
	"github.com/radio-holography/holo/internal/present/output"
)

// TestMain lets the test binary stand in for another holo.
func TestMain(m *testing.M) {
	if len(os.Args) == 5 && os.Args[1] == "child" {
		number, _ := strconv.Atoi(os.Args[4])
		if err := children[os.Args[2]](os.Args[3], number); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(2)
		}
		os.Exit(0)
	}
	os.Exit(m.Run())
}

func child(role, dir string, number int) *exec.Cmd {
	cmd := exec.Command(os.Args[0], "child", role, dir, strconv.Itoa(number))
	cmd.Stderr = os.Stderr
	return cmd
}

var children = map[string]func(dir string, number int) error{
	// history makes every kind of write, saying how many entries are confirmed, and is killed at the numbered step.
	"history": func(dir string, fatal int) error {
		journal.Step = func() {
			if fatal--; fatal == 0 {
				self, _ := os.FindProcess(os.Getpid())
				_ = self.Kill()
				select {}
			}
		}
		return history(dir, func(entries int) { fmt.Println(entries) })
	},
	// ticks records every other move of the order, from the numbered one, and says when each is confirmed.
	"ticks": func(dir string, first int) error {
		c, err := campaign.Open(dir)
		if err != nil {
			return err
		}
		s, err := c.State()
		for n := first; err == nil && n < 120; n += 2 {
			if _, err = c.Record(made(s.Orders[0].Moves[n], float64(n+1)*1e-6)); err == nil {
				fmt.Println(n)
			}
		}
		return err
	},
}

// copyResults returns a writer of results that copies those of the frozen sample.
func copyResults(results string) error {
	return os.CopyFS(results, os.DirFS(filepath.Join(sample, "maps", "001", "analysis-1")))
}

// addToken adds a map whose input is a file with the given text.
func addToken(c *campaign.Campaign, text string) (*campaign.State, error) {
	file := output.NewInput(c.Dir()+"-"+text, []byte(text))
	if err := os.WriteFile(file.Path, []byte(text), 0o666); err != nil {
		return nil, err
	}
	s, err := c.State()
	if err != nil {
		return nil, err
	}
	return c.Add(s, campaign.Source{Kind: "token", Inputs: []campaign.Input{campaign.Input(file)}}, copyResults)
}

const historyLength = 6

// history carries a campaign on, from wherever it stands, until it has one entry of each kind.
func history(dir string, confirm func(entries int)) error {
	settings, err := os.ReadFile(filepath.Join(sample, "settings", "1.json"))
	if err != nil {
		return err
	}
	c, err := campaign.Open(dir)
	if err != nil {
		if c, err = campaign.Create(dir, settings, ""); err != nil {
			return err
		}
	}
	s, err := c.State()
	for err == nil {
		confirm(len(s.Entries))
		switch len(s.Entries) {
		case 1:
			s, err = addToken(c, "raster")
		case 2:
			s, err = c.Issue(s, campaign.Order{Maps: []int{1}, Moves: []campaign.Move{{Amount: 1e-5}}})
		case 3:
			s, err = c.Record(made(campaign.Move{}, 2e-5))
		case 4:
			s, err = c.Reanalyse(s, settings, "", func(_ campaign.Map, results string) error { return copyResults(results) })
		case 5:
			s, err = c.Undo(4, "")
		default:
			return nil
		}
	}
	return err
}

// whole fails the test unless the campaign opens and has every file that its journal names.
func whole(t *testing.T, dir string) *campaign.State {
	t.Helper()
	c, err := campaign.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	s := must(t)(c.State())
	for _, m := range s.Maps {
		for _, r := range append([]campaign.Reduction{m.Reduction}, m.Earlier...) {
			if _, err := output.Read(r.Results); err != nil {
				t.Fatal(err)
			}
		}
		for _, file := range m.Inputs {
			if data, err := os.ReadFile(file.Path); err != nil || output.NewInput("", data).SHA256 != file.SHA256 {
				t.Fatalf("%s is not as recorded: %v", file.Path, err)
			}
		}
	}
	return s
}

func TestAKillAtEachStepLosesNothingConfirmed(t *testing.T) {
	for step := 1; ; step++ {
		dir := filepath.Join(t.TempDir(), "campaign")
		cmd := child("history", dir, step)
		said, err := cmd.Output()
		if err == nil {
			if step < 25 {
				t.Errorf("there were only %d steps", step)
			}
			return
		} else if cmd.ProcessState == nil || cmd.ProcessState.ExitCode() == 2 {
			t.Fatalf("step %d: %v", step, err)
		}
		if confirmed := len(strings.Fields(string(said))); confirmed > 0 {
			if kept := len(whole(t, dir).Entries); kept != confirmed && kept != confirmed+1 {
				t.Fatalf("step %d: %d entries were confirmed, and %d are kept", step, confirmed, kept)
			}
		}
		if err := history(dir, func(int) {}); err != nil {
			t.Fatalf("carrying on after a kill at step %d: %v", step, err)
		}
		if s := whole(t, dir); len(s.Entries) != historyLength || len(s.Maps) != 1 || len(s.Maps[0].Earlier) != 1 {
			t.Fatalf("after a kill at step %d the history is %v", step, s.Entries)
		}
	}
}

func TestTwoWritersOfWhichOneIsKilled(t *testing.T) {
	_, c, _ := ordered(t)
	var confirmed [2][]int
	var group sync.WaitGroup
	for first := range confirmed {
		cmd := child("ticks", c.Dir(), first)
		said, err := cmd.StdoutPipe()
		if err == nil {
			err = cmd.Start()
		}
		if err != nil {
			t.Fatal(err)
		}
		group.Go(func() {
			for lines := bufio.NewScanner(said); lines.Scan(); {
				n, _ := strconv.Atoi(lines.Text())
				if confirmed[first] = append(confirmed[first], n); n == 41 {
					_ = cmd.Process.Kill()
				}
			}
			_ = cmd.Wait()
		})
	}
	for n := range 3 {
		group.Go(func() {
			if _, err := c.State(); err != nil {
				t.Errorf("reader %d: %v", n, err)
			}
		})
	}
	group.Wait()
	if len(confirmed[0]) != 60 || len(confirmed[1]) < 21 {
		t.Fatalf("the writers confirmed %d and %d moves", len(confirmed[0]), len(confirmed[1]))
	}
	moves := whole(t, c.Dir()).Orders[0].Moves
	for _, n := range append(confirmed[0], confirmed[1]...) {
		if !moves[n].Done || moves[n].Made != float64(n+1)/1e6 {
			t.Errorf("move %d was confirmed, and is %+v", n, moves[n])
		}
	}
}

func TestMapsAddedAtOnce(t *testing.T) {
	dir := copySample(t)
	var group sync.WaitGroup
	refused := make(chan error, 6)
	for n := range cap(refused) {
		group.Go(func() {
			c, err := campaign.Open(dir)
			if err == nil {
				_, err = addToken(c, strconv.Itoa(n))
			}
			refused <- err
		})
	}
	group.Wait()
	for range cap(refused) {
		if err := <-refused; err != nil {
			t.Error(err)
		}
	}
	s := whole(t, dir)
	for _, m := range s.Maps {
		if want := fmt.Sprintf("%03d", m.Number); filepath.Base(filepath.Dir(m.Results)) != want {
			t.Errorf("map %d is in %s", m.Number, m.Results)
		}
	}
	if len(s.Maps) != 2+cap(refused) {
		t.Errorf("there are %d maps", len(s.Maps))
	}
}

// A power cut can stop a line anywhere, or leave zeros in place of any part of it.
func TestATornLineIsPassedOver(t *testing.T) {
	dir := copySample(t)
	path := filepath.Join(dir, "journal.jsonl")
	before, _ := os.ReadFile(path)
	c, err := campaign.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	entries := len(must(t)(c.Undo(2, "µ")).Entries)
	after, _ := os.ReadFile(path)
	line := after[len(before):]
	for cut := 0; cut < len(line); cut += 1 + 6*min(len(line)-cut-1, 2)/2 {
		for _, tail := range [][]byte{line[:cut], append(make([]byte, cut+1), line[cut+1:]...)} {
			if err := os.WriteFile(path, append(bytes.Clone(before), tail...), 0o666); err != nil {
				t.Fatal(err)
			}
			want := entries - 1
			if bytes.Equal(tail, line[:len(line)-1]) { // only its line end is missing
				want++
			}
			if got := len(must(t)(c.State()).Entries); got != want {
				t.Fatalf("with %q at the end there are %d entries, want %d", tail, got, want)
			}
			must(t)(c.Undo(entries-1, ""))
			if fresh, err := campaign.Open(dir); err != nil || len(must(t)(fresh.State()).Entries) != want+1 {
				t.Fatalf("writing after %q: %v", tail, err)
			}
		}
	}
}
