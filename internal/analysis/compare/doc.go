// Package compare combines surface maps of one dish: their difference, their mean, their dependence on elevation,
// and whether a change is the one that the crew's moves should have made.
//
// It works on the surface error ε, so frequency does not matter. Each map is measured from its own best-fit
// paraboloid, which moves whenever panels do and whenever the mask or the illumination differs. Every comparison
// therefore fits the paraboloid's terms again, and never takes them for motion of the panels.
package compare
