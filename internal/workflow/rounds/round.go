package rounds

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/compare"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/workflow/measure"
	"github.com/radio-holography/holo/surface"
)

const (
	// sameElevation is how far apart two maps may be for gravity to be taken as the same in both.
	sameElevation = 5 * unit.Degree
	// tooCoarse is how much coarser than the finest a map may be, and still be averaged with it.
	tooCoarse = 1.5
	// mostExcess is the scatter between maps, over their stated noise, that an error in that noise can explain.
	mostExcess = 2
	// leastCarriedOut is the share of an order that must show in a change. An order also holds the noise of the maps it
	// came from, which a later map lacks; that alone stays well short of this.
	leastCarriedOut = 0.3
	// significant is the standard deviations that chance does not reach.
	significant = 5
)

var errNoMaps = errors.New("the campaign has no map yet: add one with holo campaign add")

// An estimate is what some of a campaign's maps say that the surface is.
type estimate struct {
	*compare.Mean
	antenna  *antenna.Antenna
	last     *pipeline.Result
	maps     []campaign.Map
	findings finding.List
	measured surface.RMS // before catchUp added any moves; zero if it added none
}

func numbers(maps []campaign.Map) []int {
	list := make([]int, len(maps))
	for i, m := range maps {
		list[i] = m.Number
	}
	return list
}

// read returns the results of maps, with the campaign's own panels.
func read(s *campaign.State, maps []campaign.Map) ([]*pipeline.Result, error) {
	results, errs := make([]*pipeline.Result, len(maps)), make([]error, len(maps))
	parallel.For(len(maps), func(i int) {
		r, err := output.Read(maps[i].Results)
		if err != nil {
			errs[i] = fmt.Errorf("map %d: %w (holo campaign reanalyse does that)", maps[i].Number, err)
			return
		}
		if maps[i].Kind == measure.Survey { // results keep only an image, and panels are better fitted to the targets
			an, err := analyse(context.Background(), measure.Survey, []string{maps[i].Inputs[0].Path}, r.Config, true)
			if errs[i] = err; err != nil {
				return
			}
			r.Map = an.Result.Map
		}
		r.Map.Ambiguous = relabel(r.Map.Ambiguous, r.Antenna, s.Antenna)
		r.Map.Amplitude, r.Map.Phase = nil, nil
		r.Antenna, r.Setting = s.Antenna.WithMagnification(r.Antenna.Magnification), nil
		results[i] = r
	})
	return results, cmp.Or(errs...)
}

func surfaces(results []*pipeline.Result) []*surface.Map {
	maps := make([]*surface.Map, len(results))
	for i, r := range results {
		maps[i] = r.Map
	}
	return maps
}

// leaveOut drops the maps that fail a test, with a warning, unless that would be all of them.
func (e *estimate) leaveOut(why string, fails func(campaign.Map) bool) {
	kept := slices.DeleteFunc(slices.Clone(e.maps), fails)
	if out := slices.DeleteFunc(slices.Clone(e.maps), func(m campaign.Map) bool { return !fails(m) }); len(kept) > 0 && len(out) > 0 {
		e.maps = kept
		e.findings.Add(finding.MapsLeftOut(MapNames(numbers(out)), why))
	}
}

func (e *estimate) leaveOutDoubted() {
	e.leaveOut("there are doubts, which each one's report gives", func(m campaign.Map) bool { return m.Doubted })
	if last := e.maps[len(e.maps)-1]; last.Doubted {
		e.findings.Add(finding.DoubtedMap(last.Number, last.Results))
	}
}

func apart(a, b float64) bool { return math.Abs(a-b) > sameElevation }

// average returns the mean of those maps of a round that are fit to be averaged. They are those near the given
// elevation or, if that is NaN or there are none, near the last map's.
func average(s *campaign.State, round []campaign.Map, elevation float64) (*estimate, error) {
	e := &estimate{maps: round}
	e.leaveOutDoubted()
	e.leaveOut("taken at another elevation", func(m campaign.Map) bool { return apart(m.Elevation, elevation) })
	last := e.maps[len(e.maps)-1]
	e.leaveOut(fmt.Sprintf("not at the elevation of map %d (give --rigging-deg to an order to use every elevation)", last.Number),
		func(m campaign.Map) bool { return apart(m.Elevation, last.Elevation) })
	e.leaveOut("a survey is not averaged with radio maps", func(m campaign.Map) bool { return (m.Method == measure.Survey) != (last.Method == measure.Survey) })
	results, err := read(s, e.maps)
	if err != nil {
		return nil, err
	}
	byNumber, finest := map[int]*pipeline.Result{}, math.Inf(1)
	for i, r := range results {
		byNumber[e.maps[i].Number], finest = r, min(finest, r.Map.Resolution)
	}
	e.leaveOut("too coarse beside the others", func(m campaign.Map) bool { return byNumber[m.Number].Map.Resolution > tooCoarse*finest })
	results = results[:0]
	for _, m := range e.maps {
		results = append(results, byNumber[m.Number])
	}
	e.last = results[len(results)-1]
	e.antenna = e.last.Antenna
	if e.Mean, err = compare.Average(e.antenna, surfaces(results)); err != nil {
		return nil, fmt.Errorf("%s: %w", MapNames(numbers(e.maps)), err)
	}
	if err := e.seekUnrecorded(s, results); err != nil {
		return nil, err
	}
	if n := e.Disagreement(); n >= 0 && e.findings.Doubts() == nil { // another doubt names the cause
		e.findings.Add(finding.MapsDisagree(MapNames(numbers(e.maps[n:n+1])), MapNames(numbers(e.maps[n+1:n+2])), e.Pairs[n].Excess, e.Pairs[n].Repeatability.Normal, true))
	} else if e.Excess > mostExcess {
		e.findings.Add(finding.ExcessScatter(e.Excess, true))
	}
	return e, nil
}

// seekUnrecorded doubts a mean of maps between which an order was issued and, by the look of them, carried out.
func (e *estimate) seekUnrecorded(s *campaign.State, results []*pipeline.Result) error {
	for _, o := range s.Orders {
		later := slices.IndexFunc(e.maps, func(m campaign.Map) bool { return m.Number > o.AfterMap })
		if o.Cancelled || later < 1 || o.Done() == len(o.Moves) {
			continue
		}
		change, err := compare.Difference(e.antenna, results[later-1].Map, results[len(results)-1].Map)
		if err != nil {
			return err
		}
		amounts := map[int]float64{}
		for _, m := range o.Moves {
			amounts[actuator(s.Antenna.Layout, m.Panel, m.Adjuster)] = m.Amount
		}
		var along, ordered float64
		for i, effect := range adjusters.Effect(s.Antenna.Layout, change.Grid, byRow(s.Antenna.Layout, amounts)) {
			if !math.IsNaN(change.Error[i]) {
				along, ordered = along+effect*change.Error[i], ordered+effect*effect
			}
		}
		if math.Abs(along) > leastCarriedOut*ordered && math.Abs(along) > significant*change.RMS.Normal*math.Sqrt(ordered)*change.Resolution/change.Pixel {
			e.findings.Add(finding.UnrecordedOrder(o.Number, e.maps[later-1].Number, e.maps[later].Number, e.maps[len(e.maps)-1].Number))
		}
	}
	return nil
}
