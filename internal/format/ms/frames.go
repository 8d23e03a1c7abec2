package ms

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/radio-holography/holo/internal/format/casa"
	"github.com/radio-holography/holo/internal/model/sky"
	"github.com/radio-holography/holo/internal/num/unit"
)

// A frame is a kind of coordinates in which a direction may be stated.
type frame string

const (
	horizon   frame = "AZEL"
	fromSouth frame = "AZELSW"
	hourAngle frame = "HADEC"
	ofDate    frame = "APP"
	j2000     frame = "J2000"
)

// frames sorts casacore's names. Those of one kind differ too little to turn or stretch a map.
var frames = map[string]frame{
	"AZEL": horizon, "AZELGEO": horizon, "AZELNE": horizon, "AZELNEGEO": horizon, "AZELSW": fromSouth, "AZELSWGEO": fromSouth,
	"HADEC": hourAngle, "APP": ofDate, "TOPO": ofDate, "JMEAN": ofDate, "JTRUE": ofDate, "J2000": j2000, "ICRS": j2000,
}

var angleUnits = map[string]float64{"": 1, "rad": 1, "deg": unit.Degree}

// angles is a column of directions. Each cell holds the coefficients of two polynomials in time.
type angles struct {
	field[float64]
	frame frame
	unit  float64
}

func (a *angles) open(table *casa.Table, name string) error {
	if err := a.field.open(table, name); err != nil {
		return err
	}
	stated := a.column.Keywords.Get("MEASINFO").Fields.Get("Ref").Text()
	if a.frame = frames[strings.ToUpper(stated)]; a.frame == "" {
		return fmt.Errorf("%s is in the frame %.40q, and holo reads AZEL, AZELGEO, HADEC, APP, J2000 and ICRS; convert the column with CASA",
			a.column, cmp.Or(stated, "of each row"))
	}
	units := a.column.Keywords.Get("QuantumUnits").Text()
	if a.unit = angleUnits[units]; a.unit == 0 {
		return fmt.Errorf("%s is in %.40q, and holo reads rad and deg", a.column, units)
	}
	return nil
}

// horizontal returns the azimuth and elevation that row i gives at a time. They are NaN if its cell is empty.
func (a *angles) horizontal(i int, time, origin float64, from *antenna) (az, el float64, err error) {
	const day = 86400
	if a.Cell < 2 {
		return math.NaN(), math.NaN(), nil
	}
	var x, y float64
	for cell, k := a.Values[i*a.Cell:], a.Cell/2-1; k >= 0; k-- {
		x = x*(time-origin) + cell[2*k]*a.unit
		y = y*(time-origin) + cell[2*k+1]*a.unit
	}
	if a.frame == horizon || a.frame == fromSouth { // only differences of azimuth matter
		return x, y, nil
	}
	var site sky.Site
	found := len(from.position) == 3
	if found {
		site, found = sky.SiteAt(from.position[0], from.position[1], from.position[2])
	}
	if !found {
		return 0, 0, fmt.Errorf("POINTING is in the frame %s, and ANTENNA does not give the place of %q on the Earth; correct its POSITION", a.frame, from.name)
	}
	if a.frame == j2000 {
		x, y = sky.Precess(x, y, time/day)
	}
	if a.frame != hourAngle {
		x = site.SiderealTime(time/day) - x
	}
	az, el = site.Horizontal(x, y)
	return az, el, nil
}
