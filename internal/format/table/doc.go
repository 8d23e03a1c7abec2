// Package table is the one reader of tables of numbers and labels, as people and their programs really save them,
// and the writer of tables that are meant for a spreadsheet.
//
// A caller declares the columns it wants in a [Spec], and gets their values in SI units and radians.
// [Read] finds the separator (comma, semicolon, tab, bar or spaces) and the heading row by itself, and accepts any
// encoding that package textenc knows, gzip, xlsx workbooks, FITS binary tables, ECSV, IPAC and LabVIEW
// files, decimal commas, Fortran exponents, title rows,
// empty rows, a row of units, and headings in any case and order. What is ambiguous is an error that names the line,
// the column, the value and the remedy. Errors do not name the file: the caller adds that.
package table
