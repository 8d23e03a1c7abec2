package linemount

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"regexp"
	"strconv"
	"sync"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/device/failure"
	"github.com/radio-holography/holo/internal/device/textline"
	"github.com/radio-holography/holo/internal/num/unit"
)

// Options are what the control system is not asked. Only the travel in Limits is required.
type Options struct {
	Limits     hardware.Limits
	Resolution float64        // of the encoders and of their reply, in radians
	Timeout    time.Duration  // for each reply: 5 s
	Clock      hardware.Clock // that dates the positions: the computer's
}

// Mount is a [hardware.Mount] behind a line protocol. It is safe for concurrent use. A command that fails is sent
// again, up to three times in all.
type Mount struct {
	settings Settings
	options  Options
	dialect  dialect
	name     string
	socket   bool

	mu     sync.Mutex
	conn   *textline.Conn
	child  *child // nil unless the control system is a program
	ready  bool   // the setup commands have been sent since the last failure
	failed bool   // the last exchange did
	closed bool
}

// mostClockError is how far a stated time may be from the clock. More means another time scale or a clock not set.
const mostClockError = time.Second

// Open connects, sends the setup commands and reads the position. It moves nothing.
func Open(ctx context.Context, s Settings, options Options) (m *Mount, err error) {
	options.Timeout = cmp.Or(options.Timeout, 5*time.Second)
	if options.Clock == nil {
		options.Clock = hardware.SystemClock{}
	}
	if l := options.Limits; !(l.Min.Az < l.Max.Az && l.Min.El < l.Max.El) {
		return nil, errors.New("the mount's travel is not given")
	}
	m = &Mount{settings: s, options: options}
	if m.dialect, err = s.dialect(); err != nil {
		return nil, err
	}
	if err := m.link(s); err != nil {
		return nil, err
	}
	if _, err := m.Position(ctx); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

// Limits returns those of the options.
func (m *Mount) Limits() hardware.Limits { return m.options.Limits }

// Resolution returns that of the options, or the last digit of the point command if that is coarser.
func (m *Mount) Resolution() float64 {
	return max(m.options.Resolution, m.dialect.point.step*unit.Degree)
}

// Point sends the antenna toward p.
func (m *Mount) Point(ctx context.Context, p hardware.Pointing) error {
	if err := m.Limits().Check(p); err != nil {
		return err
	}
	return m.order(ctx, fmt.Sprintf(m.dialect.point.format, p.Az/unit.Degree, p.El/unit.Degree))
}

// Stop halts both axes. The command is sent even if the setup commands before it fail.
func (m *Mount) Stop(ctx context.Context) error {
	err := m.order(ctx, m.settings.Stop)
	m.mu.Lock()
	defer m.mu.Unlock()
	if err != nil && !m.closed && len(m.settings.Setup) > 0 {
		_, _ = m.ask(context.WithoutCancel(ctx), m.settings.Stop, m.dialect.ok) // it may not be obeyed, so the first error stands
	}
	return err
}

func (m *Mount) order(ctx context.Context, command string) error {
	return m.attempt(ctx, func() error {
		_, err := m.ask(ctx, command, m.dialect.ok)
		return err
	})
}

// Position reads the encoders. If the reply has no time, the stamp is midway between question and answer.
func (m *Mount) Position(ctx context.Context) (p hardware.Position, err error) {
	err = m.attempt(ctx, func() error {
		clock, form := m.options.Clock, m.dialect.position
		asked := clock.Now()
		fields, err := m.ask(ctx, m.settings.Position, form)
		if err != nil {
			return err
		}
		number := func(name string) float64 {
			x, _ := strconv.ParseFloat(fields[form.SubexpIndex(name)], 64) // the form admits only numbers; one too large is infinite
			return x
		}
		p.Time = asked.Add(clock.Now().Sub(asked) / 2)
		p.Az, p.El = m.unwrapped(number("az")*unit.Degree), number("el")*unit.Degree
		if !(math.Abs(p.Az) <= 4*math.Pi && math.Abs(p.El) <= 2*math.Pi) {
			return fmt.Errorf("the reply %.80q is not a position in degrees", fields[0])
		}
		if form.SubexpIndex("time") < 0 {
			return nil
		}
		if ahead := number("time") - float64(p.Time.UnixMicro())/1e6; math.Abs(ahead) > mostClockError.Seconds() {
			return fmt.Errorf("the position's time is %+.3g s from the computer's: set both clocks to UTC, or write {*} in place of {time}", ahead)
		}
		p.Time = time.UnixMicro(int64(math.Round(number("time") * 1e6)))
		return nil
	})
	return p, err
}

// unwrapped puts an azimuth that is reported from 0° to 360°, say, on the turn of a travel from −90° to 90°. On a
// travel of a turn or more that cannot be told, and the azimuth is left alone.
func (m *Mount) unwrapped(az float64) float64 {
	const turn, rounding = 2 * math.Pi, 1e-9
	low, high := m.Limits().Min.Az, m.Limits().Max.Az
	if high-low > turn-rounding {
		return az
	}
	return az + turn*math.Round(((low+high)/2-az)/turn)
}

// attempt has the link to itself for an exchange, which it tries again after a failure.
func (m *Mount) attempt(ctx context.Context, exchange func() error) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return net.ErrClosed
	}
	err := failure.Retry(ctx, func() (err error) {
		for i := 0; !m.ready && err == nil && i < len(m.settings.Setup); i++ {
			_, err = m.ask(ctx, m.settings.Setup[i], m.dialect.ok)
		}
		if err == nil {
			err = exchange()
		}
		// Only a socket can be hung up on. Elsewhere the reply just taken may be a late one, with another behind it.
		if err != nil || m.failed && !m.socket {
			m.conn.Reset()
		}
		m.ready, m.failed = err == nil, err != nil
		return err
	})
	if err != nil {
		return fmt.Errorf("control system %s: %w", m.name, err)
	}
	return nil
}

// ask sends a command and, unless form is nil, returns the first line of that form followed by its fields. Other
// lines are passed over, since they may be a greeting, an echo or a log.
func (m *Mount) ask(ctx context.Context, command string, form *regexp.Regexp) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, m.options.Timeout)
	defer cancel()
	err := m.conn.Write(ctx, []byte(command+m.dialect.lineEnd))
	var last string
	for err == nil && form != nil {
		var line []byte
		if line, err = m.conn.Read(ctx); err != nil {
			break
		}
		last = string(line)
		if refusal := m.dialect.refusal; refusal != nil && refusal.MatchString(last) {
			return nil, fmt.Errorf("%q was refused: %.200q", command, last)
		}
		if fields := form.FindStringSubmatch(last); fields != nil {
			return fields, nil
		}
	}
	switch {
	case err == nil:
		return nil, nil
	case last != "":
		return nil, fmt.Errorf("%q: %w after the line %.200q, which is not of the form in position_reply or ok_reply", command, err, last)
	case errors.Is(err, hardware.ErrTimeout):
		return nil, fmt.Errorf("%q: %w with no reply: check the command and line_end, and that each reply is a whole line, sent at once", command, err)
	}
	return nil, fmt.Errorf("%q: %w", command, err)
}

// Close hangs up, or ends the program by closing its input. It does not stop the mount.
func (m *Mount) Close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.closed = true
	err := m.conn.Close()
	if m.child != nil {
		m.child.end(m.options.Timeout)
	}
	return err
}
