package intake

import "time"

const (
	// punctual is the lateness that a busy computer gets below several times a second. A smaller loss goes
	// unnoticed until it adds up to this, which therefore bounds the error of a date.
	punctual = 3 * time.Millisecond
	// spell is the time, by the clock and in samples, over which the least lateness is taken.
	spell = 100 * time.Millisecond
	// steadySpells is how many spells in succession must fail to catch up. One can be a second hold-up.
	steadySpells = 2
)

// arrivals finds the losses of a device that neither reports them nor stamps its samples. After a hold-up, samples
// come late but faster than they were taken, until they are on time again. After a loss they stay late for good.
// The zero value is a stream that is on time.
type arrivals struct {
	began           time.Time     // of this spell
	span            time.Duration // of its samples
	least, previous time.Duration // lateness in this spell and the one before; 0 if there was none
	steady          int
}

// late reports whether the last delivery was late.
func (a *arrivals) late() bool { return a.least > 0 }

// add takes a delivery's span, and how much later it came than the count of samples predicts. It returns the time
// that has been lost, once that is sure, and otherwise 0.
func (a *arrivals) add(arrived time.Time, span, lateness time.Duration) (lost time.Duration) {
	switch {
	case lateness <= punctual:
		*a = arrivals{}
		return 0
	case !a.late():
		a.began, a.least = arrived, lateness
	case a.span >= spell && arrived.Sub(a.began) >= spell:
		steady := a.steady + 1
		if a.previous == 0 || a.least < a.previous-punctual {
			steady = 0
		}
		if steady == steadySpells {
			lost, *a = min(a.least, lateness), arrivals{}
			return lost
		}
		*a = arrivals{began: arrived, least: lateness, previous: a.least, steady: steady}
	}
	a.span += span
	a.least = min(a.least, lateness)
	return 0
}
