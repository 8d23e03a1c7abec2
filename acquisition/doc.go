// Package acquisition plans the scan of a beam, and runs it against a mount and a source of visibilities.
//
// [NewPlan] turns what is wanted of a map into rows, rates and a timetable. [Plan.Run] drives a [Rig] through it and
// hands each finished row to a recorder. Where another system moves the antenna, [Plan.Timetable] says what it should
// do, and [Merge] joins the visibilities to its encoder log.
//
// Angles are in radians, except for sizes in the map, which are in beamwidths of λ/D. The source is taken to stand
// still, as a transmitter on a tower or a geostationary satellite does; only Merge can deal with one that moves.
package acquisition
