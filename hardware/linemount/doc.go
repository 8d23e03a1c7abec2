// Package linemount drives a mount through any control system that takes commands as lines of text, over TCP, over a
// serial port, or on the standard input and output of a program. The commands and the forms of their replies are
// settings. Angles in them are decimal degrees.
//
// The package is tested against emulated control systems, and through a bridge to INDI's telescope simulator. It has
// met no real mount.
package linemount
