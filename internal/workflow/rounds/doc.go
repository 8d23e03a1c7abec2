// Package rounds runs a campaign: it reduces maps into it, works out orders from them, reads what the crew sends
// back, and says what to do next. It also writes the results of comparing maps, in a campaign or not.
//
// Package campaign keeps the record and package compare does the arithmetic. Types here that have JSON tags are what
// the commands print, in the units that their names give.
package rounds
