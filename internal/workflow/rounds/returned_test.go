package rounds

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/testkit/campaigntest"
)

// ordered returns a site with an order to RAISE 1-1:1 by 50 µm, LOWER 1-1:2 by 40 and RAISE 3-7:1 by 100.
func ordered(t *testing.T) site {
	s := newSite(t, campaigntest.Small())
	_, err := s.c.Issue(s.state(), campaign.Order{Maps: []int{1}, Moves: []campaign.Move{{Amount: 50e-6}, {Adjuster: 1, Amount: -40e-6}, {Panel: 30, Amount: 100e-6}}})
	s.ok(err)
	return s
}

func (s site) returned(text string) string {
	path := filepath.Join(s.TempDir(), "returned.csv")
	s.ok(os.WriteFile(path, []byte(text), 0o666))
	return path
}

// made returns the micrometres on record for 1-1:1, 1-1:2, 3-7:1 and 3-7:2, and takes the record back.
func (s site) made() []float64 {
	state := s.state()
	moved := inMicrometres(state.Moved(0, 9))
	_, err := s.c.Undo(len(state.Entries), "")
	s.ok(err)
	return []float64{moved[0], moved[1], moved[120], moved[121]}
}

func same(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return x-y < 1e-9 && y-x < 1e-9 })
}

func TestReturnedTables(t *testing.T) {
	s := ordered(t)
	for text, want := range map[string][]float64{
		"panel,adjuster,done\n1-1,1,x\n1-1,2,\n3-7,1,YES\n":                          {50, 0, 100, 0},
		"panel,adjuster,done,made_um\n1-1,1,no,\n1-1,2,,-35.5\n3-7,2,,-12\n":         {0, -35.5, 0, -12},
		"Panel;Adjuster;Done;Made (mm)\n1-1;1;LOWER;0,05\n1-1;2;lower;0,03\n":        {-50, -30, 0, 0},
		"panel,adjuster,done,turns_made\n1-1,2,,0.25\n1-1,1,LOWER,\n3-7,1,lower,1\n": {-50, -125, -500, 0},
		"panel,ring,index,adjuster,done\n07-Mar,3,7,1.0,✓\n":                         {0, 0, 100, 0},
	} {
		s.record(Report{File: s.returned(text)})
		if got := s.made(); !same(got, want) {
			t.Errorf("%q gave %v, want %v", text, got, want)
		}
	}
	for text, want := range map[string]string{
		"panel,adjuster,made_um\n1-1,2,30\n":                         "line 2",
		"panel,adjuster,done,made_um\n1-1,1,RAISE,-30\n":             "correct its sign",
		"panel,adjuster,done,made_um\n1-1,1,no,30\n":                 "not done, but an amount",
		"panel,adjuster,made_um,turns_made\n1-1,1,30,1\n":            "keep one",
		"panel,adjuster,turns_made\n1-1,1,-1\n":                      "no sign",
		"panel,adjuster,turns_made\n3-7,2,1\n":                       "no move for 3-7:2",
		"panel,adjuster,done\n3-7,2,x\n":                             "no move for 3-7:2",
		"panel,adjuster,done\n1-1,1,x\n1-1,2,maybe\n":                "line 3",
		"panel,adjuster,done\n07-Mar,1,x\n":                          "give ring and index",
		"panel,ring,index,adjuster,done\n3-8,3,7,1,x\n":              "is not panel 7 of ring 3",
		"panel,adjuster,done\n1-1,7,x\n":                             "no adjuster",
		"panel,adjuster,move_um,done\n1-1,1,20,x\n":                  "asks for 50.0 µm",
		"panel,adjuster,move_um\n1-1,1,50\n":                         "no row says",
		"panel,adjuster,made\n1-1,1,50\n":                            "unit",
		"panel,adjuster,made_um\n1-1,1,50\n1-1,1,20\n":               "different moves",
		"order,panel,adjuster,done\n2,1-1,1,x\n":                     "no order 2",
		"order,panel,adjuster,done\n1,1-1,1,x\n2,1-1,2,x\n":          "one order at a time",
		"panel,adjuster,done,format_version\n1-1,1,x,2\n1-1,2,x,2\n": "order format version 2",
	} {
		before := s.state()
		_, err := Record(s.c, Report{File: s.returned(text)})
		if s.refused(err, want); s.state() != before {
			t.Errorf("%q was partly recorded", text)
		}
	}
}

func TestTheOrdersOwnTableComesBack(t *testing.T) {
	s := ordered(t)
	paths, err := Papers(s.c, s.state(), 1)
	s.ok(err)
	path := paths[slices.IndexFunc(paths, func(p string) bool { return filepath.Ext(p) == ".csv" })]
	text, err := os.ReadFile(path)
	s.ok(err)
	// From behind, a right-hand screw turned counter-clockwise lowers the panel.
	filled := strings.Replace(string(text), "LOWER,-40.0,0.080,CCW,ok,,,,", "LOWER,-40.0,0.080,CCW,ok,x,,,stiff", 1)
	s.ok(os.WriteFile(path, []byte(filled), 0o666))
	s.record(Report{File: path, Note: "night shift"})
	if note := s.state().Entries[3].Note; note != "night shift; 1-1:2: stiff" || !same(s.made(), []float64{0, -40, 0, 0}) {
		t.Errorf("the note is %q", note)
	}
	_, err = Papers(s.c, s.state(), 1)
	s.ok(err)
	if kept, _ := os.ReadFile(path); string(kept) != filled {
		t.Error("a reprint overwrote what the crew filled in")
	}
}

func TestReports(t *testing.T) {
	s := ordered(t)
	for _, c := range []struct {
		Report
		want []float64
	}{
		{Report{All: true, Except: []string{"1-1:1"}}, []float64{0, -40, 100, 0}},
		{Report{Done: []string{"1-1"}, Made: []string{"1-1:2=−7,5", "3-7=+3"}}, []float64{50, -7.5, 3, 3}},
		{Report{All: true, Scale: new(0.5), NotDone: []string{"3-7"}}, []float64{25, -20, 0, 0}},
	} {
		if s.record(c.Report); !same(s.made(), c.want) {
			t.Errorf("%+v did not give %v", c.Report, c.want)
		}
	}
	s.record(Report{Made: []string{"1-1:1=10"}})
	if s.record(Report{All: true}); !same(s.made(), []float64{10, -40, 100, 0}) {
		t.Error("--all overwrote another amount")
	}
	for want, r := range map[string]Report{
		`no "9-9"`:        {Done: []string{"9-9"}},
		"no move for 2-2": {All: true, Except: []string{"2-2"}},
		"is not a move":   {Made: []string{"1-1:1"}},
		"no map 2 yet":    {All: true, BeforeMap: 2},
		"before map 1":    {All: true, BeforeMap: 1},
	} {
		_, err := Record(s.c, r)
		s.refused(err, want)
	}
}
