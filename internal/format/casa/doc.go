// Package casa reads casacore tables, the container of a Measurement Set, from a folder or its tar archive.
//
// It follows casacore note 260. Where the note is silent (tiles, indirect arrays) the layout is checked against
// tables that casacore writes. It reads plain tables of either byte order, their keywords and subtables, and those
// columns of numbers, booleans and single strings that are kept by StandardStMan, IncrementalStMan,
// TiledShapeStMan, TiledColumnStMan or TiledCellStMan. Any other column is refused by name when it is asked for, and
// does not stand in the way of the rest.
//
// Columns are read in pieces, so memory does not grow with a table. Shapes are in casacore's order, with the
// fastest axis first. Nothing here is safe for concurrent use.
package casa
