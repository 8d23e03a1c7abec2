// Readcolumns reads the columns of a Measurement Set's main table that holo uses, whole, for bench/array to time.
package main

import (
	"cmp"
	"log"
	"os"

	"github.com/radio-holography/holo/internal/format/casa"
)

func read[T casa.Value](table *casa.Table, names ...string) error {
	var piece casa.Piece[T]
	for _, name := range names {
		column, err := table.Column(name)
		for row := 0; row < table.Rows && err == nil; row += piece.Rows {
			err = piece.Read(column, row, table.Rows-row)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: readcolumns NAME.ms")
	}
	files, err := casa.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	defer files.Close()
	table, err := files.Table()
	if err == nil {
		err = cmp.Or(read[complex64](table, "DATA"), read[bool](table, "FLAG", "FLAG_ROW"), read[float32](table, "WEIGHT"), read[float64](table, "TIME"),
			read[int32](table, "ANTENNA1", "ANTENNA2", "DATA_DESC_ID", "SCAN_NUMBER", "STATE_ID"))
	}
	if err != nil {
		log.Fatal(err)
	}
}
