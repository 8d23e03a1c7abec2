// Package adjusters fits panels to a surface map and says how far to move each adjuster.
//
// A move is −ε at the adjuster, in metres: positive raises the panel toward the focus.
package adjusters
