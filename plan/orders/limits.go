package orders

// The limits bound the time and memory that any file can take.
const (
	maxFileBytes     = 128 << 20
	maxUnpackedBytes = 256 << 20
	// maxIndexBytes is for the parts of a workbook that are decoded whole.
	maxIndexBytes = 8 << 20
	// maxRows is as many as a spreadsheet has.
	maxRows        = 1 << 20
	maxCells       = 16_000_000
	maxColumns     = 1000
	maxCellBytes   = 32 << 10
	maxHeaderBytes = 1 << 10
	maxMachineName = 128
	// headerSearchRows is how far down the header may be, in rows that are not empty.
	headerSearchRows = 100
)
