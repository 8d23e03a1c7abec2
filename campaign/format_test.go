package campaign_test

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/present/output"
)

// sample is a campaign as version 1 of the format was first written. It is never to be made again.
var sample = filepath.Join("testdata", "v1")

func copySample(t testing.TB) string {
	dir := filepath.Join(t.TempDir(), "copy")
	if err := os.CopyFS(dir, os.DirFS(sample)); err != nil {
		t.Fatal(err)
	}
	return dir
}

// edited returns a copy of the sample with its journal changed.
func edited(t testing.TB, edit func(string) string) string {
	dir := copySample(t)
	text, err := os.ReadFile(filepath.Join(dir, "journal.jsonl"))
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, "journal.jsonl"), []byte(edit(string(text))), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

func replace(old, with string) func(string) string {
	return func(text string) string { return strings.Replace(text, old, with, 1) }
}

func TestFrozenSampleAndItsCopies(t *testing.T) {
	for _, dir := range []string{
		sample, copySample(t),
		edited(t, func(text string) string { return "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n\r\n") }),
		edited(t, strings.TrimSpace),
	} {
		s := whole(t, dir)
		if !slices.Equal(rounds(s), []int{1, 2}) || len(s.Maps[0].Earlier) != 1 || s.Adjusters.Thread.Pitch != 0.5e-3 || !s.Entries[5].Undone {
			t.Errorf("%s: rounds %v, entries %v", dir, rounds(s), s.Entries)
		}
		if o := s.Orders[0]; o.Done() != len(o.Moves) || s.Moved(1, 2)[1] != -30e-6 || math.Abs(s.Maps[1].Elevation-math.Pi/6) > 1e-12 {
			t.Errorf("%s: %d of %d moves done, travel %v", dir, o.Done(), len(o.Moves), s.Moved(1, 2)[:4])
		}
		if flags := s.Orders[0].Flags; s.Orders[0].Outdated || !slices.Equal(flags, []campaign.Flag{{Panel: 1, Adjuster: 3, Status: adjusters.Limited}}) {
			t.Errorf("%s: flags %v, outdated %t", dir, flags, s.Orders[0].Outdated)
		}
		if !strings.HasPrefix(s.Maps[1].Results, dir) || !strings.HasPrefix(s.Settings, dir) {
			t.Errorf("%s refers to %s", dir, s.Maps[1].Results)
		}
	}
}

func TestBadJournalsAreRefused(t *testing.T) {
	for want, edit := range map[string]func(string) string{
		"campaign format version 2, and this holo reads up to version 1": replace(`"version":1,"entry":1`, `"version":2,"entry":"one"`),
		"campaign format version 3":                                      replace(`"entry":4`, `"version":3,"entry":4`),
		"not a journal that holo wrote":                                  replace("holo campaign", "diary"),
		"empty or cut off":                                               func(text string) string { return text[:20] },
		"entry 3 is damaged (the line in its place says 4":               replace(`"entry":3`, `"entry":4`),
		"entry 2 is damaged (invalid character":                          replace(`"entry":2`, `"entry"2`),
		"entry 2 is damaged (it is of no known kind":                     replace(`"map":{`, `"chart":{`),
		`"../maps/001" is not inside the campaign`:                       replace(`"maps/001"`, `"../maps/001"`),
		`no adjuster "1" on panel "9-9"`:                                 replace(`"panel":"1-1"`, `"panel":"9-9"`),
		"there is no order 7":                                            replace(`{"order":1`, `{"order":7`),
		"it undoes entry 99":                                             replace(`"undo":6`, `"undo":99`),
	} {
		_, err := campaign.Open(edited(t, edit))
		wantError(t, err, want)
		wantError(t, err, "journal.jsonl")
	}
	if _, err := campaign.Open(t.TempDir()); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an empty folder gives %v", err)
	}
}

func TestNothingInTheWayIsRemoved(t *testing.T) {
	// The journal is put back from before map 2, whose folder stays.
	dir := edited(t, func(text string) string { return text[:strings.Index(text, `{"entry":8`)] })
	c, err := campaign.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	s := must(t)(addToken(c, "other"))
	if _, err := output.Read(filepath.Join(dir, "maps", "002", "analysis-2")); err != nil || !strings.Contains(s.Maps[1].Results, "002_2") {
		t.Errorf("the new map is in %s, and the old: %v", s.Maps[1].Results, err)
	}
	_, err = addToken(c, "other")
	wantError(t, err, "in the campaign already, as map 2")
	_, err = campaign.Create(dir, nil, "")
	wantError(t, err, "is a campaign already")
	_, err = campaign.Create(filepath.Join(dir, "maps"), nil, "")
	wantError(t, err, "is not empty")
}

func FuzzJournal(f *testing.F) {
	dir := copySample(f)
	path := filepath.Join(dir, "journal.jsonl")
	text, _ := os.ReadFile(path)
	f.Add(text)
	f.Fuzz(func(t *testing.T, text []byte) {
		if err := os.WriteFile(path, text, 0o666); err != nil {
			t.Fatal(err)
		}
		if c, err := campaign.Open(dir); err == nil {
			s := must(t)(c.State())
			s.Current()
			if travel := s.Moved(0, len(s.Maps)+1); len(s.Rounds()) > len(s.Maps) || len(travel) != 4*len(s.Antenna.Layout.Panels) {
				t.Errorf("%d rounds of %d maps, and %d adjusters", len(s.Rounds()), len(s.Maps), len(travel))
			}
		}
	})
}
