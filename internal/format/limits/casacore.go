package limits

// The limits of casacore tables. They are read in pieces, so FileBytes does not apply.
const (
	// TableRows bounds the rows of a table.
	TableRows = 1 << 31
	// TableCell bounds the values in one cell or tile, and in a column that is read whole.
	TableCell = 1 << 24
	// TablePart bounds the bytes of a header, an index or a bucket.
	TablePart = 256 << 20
	// ArchiveFiles bounds the table files in a tar archive.
	ArchiveFiles = 100_000
	// ArchiveBytes bounds what is unpacked from a gzipped archive into a temporary file.
	ArchiveBytes = 64 << 30
)
