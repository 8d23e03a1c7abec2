package surface

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/num/unit"
)

// placeTolerance is how far from its nominal place a point may be, as a fraction of the diameter.
const placeTolerance = 0.02

// A controlPoint is a point whose place on the aperture is known. Places are x + iy.
type controlPoint struct {
	point        int
	found, known complex128 // in the dish's axes as they stand, and in the antenna's
}

// orient sets the frame, from the options or else from what the points say of themselves.
func (s *surveyor) orient() error {
	nominal, labelled := s.marks()
	marks := nominal
	if len(nominal) < 3 && len(labelled) > len(nominal) {
		marks = labelled
	}
	turn, err := s.checkHandedness(marks)
	if err != nil {
		return err
	}
	switch o := s.options; {
	case o.Aligned:
		s.Orientation, s.HandednessShown, s.frame = ByFrame, true, facing(r3.Vec{Z: 1})
		if lean, shift := math.Acos(min(s.dish.z.Z, 1)), r3.Norm(s.dish.vertex); lean > 2*unit.Degree || shift > placeTolerance*s.antenna.Diameter {
			return fmt.Errorf("survey.aligned says that the frame is the antenna's, but the vertex is %.3g m from its origin and the axis %.1f° from its +z: give survey.up or survey.reference instead", shift, lean/unit.Degree)
		}
	case o.Reference != "":
		s.Orientation = ByReference
		err = s.orientByReference()
	case o.Up != antenna.Vector{}:
		up := r3.Unit(s.mirror(o.Up))
		if !(math.Abs(r3.Dot(up, s.dish.z)) < math.Cos(10*unit.Degree)) {
			return errors.New("survey.up is within 10° of the dish's axis, so it cannot say which way up the dish is: give a direction across the dish, or survey.reference")
		}
		s.Orientation, s.frame = ByUp, s.dish.withUp(up)
	case len(nominal) > 0:
		s.Orientation, s.frame = ByNominal, s.matchNominal(nominal)
	case len(labelled) > 0:
		s.Orientation = ByPanels
		err = s.orientByPanels(labelled, turn)
	default:
		s.Orientation, s.frame = Unoriented, s.dish.withUp(facing(s.dish.z).y)
		if s.dish.z.Z > math.Cos(5*unit.Degree) {
			s.Orientation = AssumedUp
		}
	}
	if err != nil {
		return err
	}
	return s.checkPlaces(slices.Concat(nominal, labelled))
}

// marks returns the points that have a nominal place, and those that have a panel, whose centre stands for it.
// Those near the axis say nothing of a turn, and are left out.
func (s *surveyor) marks() (nominal, labelled []controlPoint) {
	for i, p := range s.given {
		if p.Nominal == nil && s.panels[i] < 0 {
			continue
		}
		foot, distance := s.dish.foot(s.at[i])
		found := complex(foot.X, foot.Y)
		if s.offDish(foot.X, foot.Y, distance-p.StandOff, 0) || cmplx.Abs(found) < s.antenna.Radius()/10 {
			continue
		}
		if p.Nominal != nil {
			nominal = append(nominal, controlPoint{i, found, complex(p.Nominal.X, p.Nominal.Y)})
		}
		if s.panels[i] >= 0 {
			centre := s.antenna.Layout.Panels[s.panels[i]].Centre
			labelled = append(labelled, controlPoint{i, found, complex(centre.X, centre.Y)})
		}
	}
	return nominal, labelled
}

// bestTurn returns the turn that brings most marks to their places, the marks that agree with it, and the distance
// by which a typical one then misses.
func bestTurn(marks []controlPoint) (turn float64, agreeing []controlPoint, miss float64) {
	agreeing = marks
	for range 3 {
		var sum complex128
		for _, m := range agreeing {
			sum += m.known * cmplx.Conj(m.found)
		}
		turn = cmplx.Phase(sum)
		misses := make([]float64, len(marks))
		for n, m := range marks {
			misses[n] = cmplx.Abs(m.found*cmplx.Rect(1, turn) - m.known)
		}
		agreeing, miss = nil, robust.Median(misses)
		for n, m := range marks {
			if misses[n] <= 3*miss+1e-3*cmplx.Abs(m.known) {
				agreeing = append(agreeing, m)
			}
		}
	}
	return turn, agreeing, miss
}

// checkHandedness compares the marks with their mirror image, and returns their best turn.
func (s *surveyor) checkHandedness(marks []controlPoint) (float64, error) {
	if len(marks) == 0 {
		return 0, nil
	}
	mirrored := slices.Clone(marks)
	for n := range mirrored {
		mirrored[n].found = cmplx.Conj(mirrored[n].found)
	}
	turn, _, miss := bestTurn(marks)
	_, _, mirroredMiss := bestTurn(mirrored)
	margin := placeTolerance * s.antenna.Diameter
	s.HandednessShown = mirroredMiss > 2*miss+margin
	if miss <= 2*mirroredMiss+margin {
		return turn, nil
	}
	other := "left"
	if s.options.LeftHanded {
		other = "right"
	}
	return 0, fmt.Errorf("the targets are a mirror image of their nominal places or panels. If the survey's frame is %s-handed, set survey.handedness = %q; if not, check antenna.panels.clockwise, and that nominal x is to the right as seen from in front", other, other)
}

func (s *surveyor) orientByReference() error {
	isReference := func(p SurveyPoint) bool { return p.Name == s.options.Reference }
	i := slices.IndexFunc(s.given, isReference)
	if i < 0 || slices.ContainsFunc(s.given[i+1:], isReference) {
		return fmt.Errorf("survey.reference is %q: give a name that exactly one target has, such as %s", s.options.Reference, s.name(0))
	}
	q := s.dish.local(s.at[i])
	if r := math.Hypot(q.X, q.Y); r < s.antenna.Radius()/4 || r > 2*s.antenna.Radius() {
		return fmt.Errorf("survey.reference, %s, is %.3g m from the axis, so it cannot fix the dish's turn: name a target near the rim", s.name(i), r)
	}
	s.frame = s.dish.turned(s.options.ReferenceAngle - math.Atan2(q.Y, q.X))
	return nil
}

// matchNominal returns the frame that brings the marks nearest to their places on the design surface (Kabsch's
// method). If they are too nearly in a line for that, it only turns the dish.
func (s *surveyor) matchNominal(marks []controlPoint) pose {
	turn, marks, _ := bestTurn(marks)
	found, known := make([]r3.Vec, len(marks)), make([]r3.Vec, len(marks))
	var foundMean, knownMean r3.Vec
	for n, m := range marks {
		foot, distance := s.dish.foot(s.at[m.point])
		x, y := real(m.known), imag(m.known)
		if s.Points[m.point].Fate == Used { // an outlier's height would tip the frame
			foot = r3.Add(foot, r3.Scale(distance-s.given[m.point].StandOff, r3.Vec(s.dish.surface().Normal(foot.X, foot.Y))))
		}
		found[n], known[n] = s.dish.outward(foot), r3.Vec{X: x, Y: y, Z: s.antenna.Height(x, y)}
		share := 1 / float64(len(marks))
		foundMean, knownMean = r3.Add(foundMean, r3.Scale(share, found[n])), r3.Add(knownMean, r3.Scale(share, known[n]))
	}
	products, product := r3.NewMat(nil), r3.NewMat(nil)
	for n := range marks {
		product.Outer(1/float64(len(marks)), r3.Sub(found[n], foundMean), r3.Sub(known[n], knownMean))
		products.Add(products, product)
	}
	var svd mat.SVD
	if !svd.Factorize(products, mat.SVDFull) || svd.Values(nil)[1] < squared(s.antenna.Radius()/5) {
		return s.dish.turned(turn)
	}
	var u, v, rotation mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	rotation.Product(&u, mat.NewDiagDense(3, []float64{1, 1, mat.Det(&u) * mat.Det(&v)}), v.T())
	axis := func(j int) r3.Vec { return r3.Vec{X: rotation.At(0, j), Y: rotation.At(1, j), Z: rotation.At(2, j)} }
	frame := pose{x: axis(0), y: axis(1), z: axis(2)}
	frame.vertex = r3.Add(s.dish.vertex, r3.Sub(foundMean, frame.outward(knownMean)))
	return frame
}

// orientByPanels takes the middle of the range of turns, near the rough one, that puts most marks on their panels.
func (s *surveyor) orientByPanels(marks []controlPoint, rough float64) error {
	const step, steps = 0.1 * unit.Degree, 150
	var best, first, last int
	for k := -steps; k <= steps; k++ {
		turn, count := cmplx.Rect(1, rough+float64(k)*step), 0
		for n := 0; n < len(marks); n += len(marks)/2000 + 1 {
			if at := marks[n].found * turn; s.antenna.Layout.PanelAt(real(at), imag(at)) == s.panels[marks[n].point] {
				count++
			}
		}
		if count > best {
			best, first = count, k
		}
		if count == best {
			last = k
		}
	}
	s.frame = s.dish.turned(rough + float64(first+last)/2*step)
	unlabelled := len(s.given) - len(marks)
	if slack := float64(last-first) * step; best > 0 && slack > unit.Degree && unlabelled > len(marks) {
		return fmt.Errorf("the %d targets that name their panel leave the dish free to turn by %.1f°: name more of them, or give survey.reference", len(marks), slack/unit.Degree)
	}
	return nil
}

// checkPlaces refuses a frame in which many marks are not where they are said to be.
func (s *surveyor) checkPlaces(marks []controlPoint) error {
	const marksPerSlip = 5 // more misplaced than one in this many is a wrong frame, not wrong labels
	var misplaced []int
	for _, m := range marks {
		at, _ := s.inFrame(m.point)
		if _, ok := s.asLabelled(m.point, at); !ok {
			misplaced = append(misplaced, m.point)
		}
	}
	if marksPerSlip*len(misplaced) <= len(marks) {
		return nil
	}
	remedy := "check those columns and their unit, and [antenna.panels]"
	if s.Orientation != ByNominal && s.Orientation != ByPanels {
		remedy = "correct survey." + string(s.Orientation) + ", or leave it out and let the targets orient the dish"
	}
	return fmt.Errorf("%d%% of the targets that name a nominal place or a panel are not there, such as %s: %s", 100*len(misplaced)/len(marks), s.name(misplaced[0]), remedy)
}
