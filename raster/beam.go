package raster

import "github.com/radio-holography/holo/internal/finding"

// A Beam is a calibrated raster: its map samples, in holo's frame and sign, with receiver drift divided out.
type Beam struct {
	Measurement Measurement // the raster's, with the source's position filled in if it had to be found
	Quantity    Quantity
	Timed       bool

	// The samples, in order of time; Time is nil unless Timed. U and V are the direction cosines of the source.
	U, V, Time []float64
	Value      []complex128
	Weight     []float64 // in proportion to 1/variance, positive, with a mean of 1; nil if all are alike

	Visits   []Visit // boresight visits, in order of time; nil if there were none
	Counts   Counts
	Lag      float64  // seconds by which positions were moved back to meet their values
	Warnings []string // in words for the user
	Doubts   []string // reasons not to trust a map made from the beam, likewise

	findings  finding.List
	recording *Recording
}

// Findings returns Doubts and Warnings as typed values. A sentence that the caller added has no kind of its own.
func (b *Beam) Findings() finding.List { return b.findings.Matching(b.Doubts, b.Warnings) }

func (b *Beam) add(f finding.Finding) {
	b.findings = append(b.Findings(), f)
	b.Doubts, b.Warnings = b.findings.Doubts(), b.findings.Warnings()
}

// A Visit is the average of one run of boresight samples.
type Visit struct {
	Time      float64
	Amplitude float64 // relative to the mean of all visits
	Phase     float64 // unwrapped, relative to the first visit
	Noise     float64 // standard deviation of one sample's real part over the visit's amplitude; 0 if not known
	Rejected  bool    // it was so far from its neighbours that it was not used

	samples    float64    // how many were averaged
	first, end int        // its run among the raster's samples
	centre     complex128 // the run's median
	limit      float64    // how far from that its sound samples lie
}

// Counts say what became of a raster's samples.
type Counts struct {
	Read      int `json:"read"`
	Boresight int `json:"boresight"`
	Invalid   int `json:"invalid"`           // dropped: NaN or infinite
	Flagged   int `json:"flagged,omitempty"` // dropped: marked in the file as bad, as a slew, or as of no weight
	Stray     int `json:"stray"`             // dropped: lead-in, turn-round and slews
	Spikes    int `json:"spikes"`            // dropped: interference
	Repeated  int `json:"repeated"`          // kept: at the same place as another, with which they share their weight
	Used      int `json:"used"`
}
