// Package campaign stores the history of measuring and adjusting one antenna.
//
// A campaign is a folder of plain files that names nothing outside itself:
//
//	journal.jsonl          a line for each event, only ever added to
//	settings/1.json        the configuration, with its tables; another for each reanalysis
//	maps/001/input/        the files of a measurement, as they were recorded
//	maps/001/analysis-1/   its results under those settings
//
// The journal alone says what the campaign holds. Files are put on disk first and the line that names them last, so
// a crash at any point leaves the campaign as it was before the call or as it would be after it. A method that writes
// returns only once its line is on disk. Any number of goroutines and processes may use one campaign at once.
//
// Maps, orders, rounds and entries are numbered from 1. Lengths are in metres and angles in radians. A positive move
// raises a panel toward the focus.
package campaign
