package raster

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
)

func isUVHOL(text string) bool {
	for line := range strings.Lines(start(text)) {
		if startsUVHOLBlock(line) {
			return true
		}
	}
	return false
}

func startsUVHOLBlock(line string) bool {
	return strings.HasPrefix(strings.TrimLeft(line, " "), "#!") && (uvholField(line, "freq") != "" || uvholField(line, "refant") != "")
}

// uvholField returns the word after "key =" in a header line, or "".
func uvholField(line, key string) string {
	words := strings.Fields(strings.ReplaceAll(strings.ReplaceAll(strings.ReplaceAll(line, "=", " = "), "'", " "), "#!", " "))
	for i := 0; i+2 < len(words); i++ {
		if strings.EqualFold(words[i], key) && words[i+1] == "=" {
			return strings.TrimRight(words[i+2], ",;")
		}
	}
	return ""
}

// A uvholBlock is a header and the rows under it.
type uvholBlock struct {
	text        string
	header      string // its "#!" lines above the first row
	linesBefore int
}

func splitUVHOL(text string) ([]uvholBlock, error) {
	var blocks []uvholBlock
	var header strings.Builder
	from, to, first, number, hasRows := 0, 0, 0, 0, false
	for line := range strings.Lines(text) {
		if startsUVHOLBlock(line) && (hasRows || uvholField(line, "refant") != "") {
			if hasRows {
				blocks = append(blocks, uvholBlock{text[from:to], header.String(), first})
				from, first = to, number
			}
			if err := limits.Check("blocks", len(blocks)+1, limits.Maps); err != nil {
				return nil, err
			}
			header.Reset()
			hasRows = false
		}
		if content := strings.TrimSpace(line); strings.HasPrefix(content, "#!") && !hasRows {
			header.WriteString(line)
		} else if content != "" && strings.IndexByte("+-.0123456789", content[0]) >= 0 {
			hasRows = true
		}
		to, number = to+len(line), number+1
	}
	if !hasRows {
		return nil, errors.New("the UVHOL file ends with a header that has no rows; it is cut off, so copy it again")
	}
	return append(blocks, uvholBlock{text[from:], header.String(), first}), nil
}

// parseUVHOL returns a raster for each block. Unless one is chosen, blocks of the same antennas, polarisation and
// frequency are parts of one map.
func parseUVHOL(text string, options ReadOptions) ([]*Raster, error) {
	marks, err := readMarks(table.Notes(text), uvholVersion)
	if err != nil {
		return nil, err
	}
	if marks.version > 0 {
		options.UVHOLValues, options.UVHOLPhase, options.PhaseUnit = "amp_phase", "keep", "deg"
		if options.UVHOLL = "minus_u"; marks.version == 1 {
			options.UVHOLL = "plus_u"
		}
	}
	blocks, err := splitUVHOL(text)
	if err != nil {
		return nil, err
	}
	var rasters []*Raster
	total := 0
	for i, block := range blocks {
		r, err := block.parse(options)
		if err != nil {
			return nil, err
		}
		total += len(r.Samples)
		if err := limits.Check("samples", total, limits.Samples); err != nil {
			return nil, err
		}
		same := slices.IndexFunc(rasters, func(other *Raster) bool { return other.Label == r.Label })
		if same < 0 || options.Block > 0 {
			rasters = append(rasters, r)
			continue
		}
		whole := rasters[same]
		whole.Samples = append(whole.Samples, r.Samples...)
		whole.add(finding.JoinedBlock(i + 1))
		for _, f := range r.findings {
			if !slices.Contains(whole.Warnings, f.Text) {
				whole.add(f)
			}
		}
	}
	return rasters, marks.checkLength(total)
}

func (b uvholBlock) parse(options ReadOptions) (*Raster, error) {
	spec := tableSpec(options)
	spec.LinesBefore = b.linesBefore
	spec.Headings = "l,m,amplitude,phase_" + cmp.Or(options.PhaseUnit, "deg") + ",..."
	if options.UVHOLValues == "re_im" {
		spec.Headings = "l,m,re,im,..."
	}
	spec.Fixed = true
	t, err := table.Parse(b.text, spec)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(t.Numbers("amp"), isNegative); i >= 0 {
		return nil, t.Errorf(i, "amp", "%g is negative; if columns 3 and 4 are real and imaginary parts set input.uvhol_values to re_im", t.Numbers("amp")[i])
	}
	r := &Raster{Label: b.label()}
	// Only holo's own header keys are read from the comments, since those of AIPS are too many to vet.
	keys := headerKeys(new(Measurement))
	notes := slices.DeleteFunc(t.Notes, func(note table.Note) bool {
		return !slices.ContainsFunc(keys, func(key headerKey) bool { return key.name == note.Key })
	})
	if err := r.takeHeader(notes); err != nil {
		return nil, err
	}
	if frequency, ok := table.ParseNumber(uvholField(b.header, "freq")); ok && frequency > 1e4 {
		r.add(finding.IgnoredFrequency(frequency))
	} else if ok && frequency > 0 && r.Measurement.FrequencyGHz == nil {
		r.Measurement.FrequencyGHz = &frequency
	}
	if err := r.takeSamples(t); err != nil {
		return nil, err
	}
	switch options.UVHOLPhase {
	case "":
		r.add(finding.UnstatedSign())
	case "negate":
		for i := range r.Samples {
			r.Samples[i].Value = cmplx.Conj(r.Samples[i].Value)
		}
	}
	if options.UVHOLL == "" {
		r.add(finding.UnstatedL())
	}
	if options.UVHOLL != "plus_u" {
		for i := range r.Samples {
			r.Samples[i].X = 0 - r.Samples[i].X
		}
	}
	return r, nil
}

func (b uvholBlock) label() string {
	var parts []string
	for _, key := range []string{"Antenna", "RefAnt", "Stokes", "Freq", "IFnumber", "Channel"} {
		if value := uvholField(b.header, key); value != "" {
			parts = append(parts, key+" "+value)
		}
	}
	return strings.Join(parts, ", ")
}

// WriteUVHOL writes a calibrated beam as AIPS UVHOL text: −u and v as l and m, the amplitude, the phase in degrees
// with holo's sign, and sigmas of zero. The format has no times, and no place for a power map.
func WriteUVHOL(w io.Writer, b *Beam) error {
	if b.Quantity != Voltage {
		return errors.New("UVHOL holds amplitude and phase, and this is a power map; write the raster CSV")
	}
	if b.Measurement.Wavelength() == 0 {
		return errors.New("UVHOL states the frequency, and this raster does not; set measurement.frequency_ghz")
	}
	// What calibration has applied must not be applied again when the file is read.
	m := b.Measurement
	m.StepArcsec, m.LagMS, m.Conjugate, m.SwapUV, m.FlipU, m.FlipV = nil, nil, nil, nil, nil, nil
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "#! RefAnt = 02 Antenna = 01 Stokes = 'I ' Freq = %13.9f\n", *m.FrequencyGHz)
	fmt.Fprintf(out, "#! MINsamp =   1  Npoint =   1\n#! IFnumber =   1   Channel =     1.0\n")
	fmt.Fprintf(out, "# %s: %d\n# %s: %d\n", versionKey, uvholVersion, samplesKey, len(b.Value))
	for _, line := range append(headerLines(m), "A longer path gives a more negative phase.") {
		fmt.Fprint(out, table.CommentLine(line))
	}
	for i, value := range b.Value {
		amplitude, phase := cmplx.Polar(value)
		fmt.Fprintf(out, "%15.11f%15.11f%15.7E%15.7f%5.1f%5.1f\n", 0-b.U[i], b.V[i], amplitude, phase/unit.Degree, 0.0, 0.0)
	}
	return out.Flush()
}
