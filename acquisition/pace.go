package acquisition

import (
	"fmt"
	"time"

	"github.com/radio-holography/holo/internal/num/unit"
)

// longestGlide is the longest time between targets through which a mount is taken to move smoothly. A servo answers
// in about a tenth of a second; given longer, it arrives and waits, and where it was meanwhile is not known.
const longestGlide = 200 * time.Millisecond

// hopsTooFar returns an error if, on the fly, the mount could be farther than the tolerance from where its positions
// suggest. It cannot if it moves less than that between them, if each reading spans a whole hop, or if it glides:
// then it leaves the chord by at most aT²/8.
func (p *Plan) hopsTooFar() error {
	interval := p.PositionInterval.Seconds()
	slack := max(p.Tolerance*p.Beamwidth, 1.5*p.MountResolution)
	glides := p.PositionInterval <= longestGlide && p.Acceleration*interval*interval/8 <= slack
	if p.Rate*interval <= slack || p.PositionInterval <= p.Integration || glides {
		return nil
	}
	return fmt.Errorf("the mount can be steered only every %.2g s, so at %.3g°/s it would move in hops of %.2g beamwidths",
		interval, p.Rate/unit.Degree, p.Rate*interval/p.Beamwidth)
}

// insteadOfHops returns a stepped plan if the request left the choice open, and otherwise the reason for refusing it.
func insteadOfHops(request Request, hops error) (*Plan, error) {
	if request.Pattern != "" || request.Rate != 0 {
		return nil, fmt.Errorf(`%w, and the map would be wrong: set scan.pattern = "stepped", and leave out scan.rate_deg_s`, hops)
	}
	request.Pattern = Stepped
	p, err := NewPlan(request)
	if err == nil {
		p.Warnings = append(p.Warnings, fmt.Sprintf("The scan is stepped, not on the fly, because %v.", hops))
	}
	return p, err
}

// stopTime returns how long the mount stands at a point before it is measured. Its target must be sent, and then
// two positions must agree.
func (p *Plan) stopTime() time.Duration { return p.Settle + 2*p.PositionInterval }
