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

// The limits of a Measurement Set.
const (
	// ArrayAntennas bounds the rows of its ANTENNA table.
	ArrayAntennas = 1024
	// ArrayValues bounds what is kept of it: antennas times integrations times bands, and likewise the gains.
	ArrayValues = 1 << 25
	// Bands bounds the frequencies at which one antenna's beam is kept.
	Bands = 64
)
