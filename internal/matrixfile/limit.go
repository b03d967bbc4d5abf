package matrixfile

import "qpssn/internal/fault"

const (
	// maxSide is the most rows or columns that a file may declare.
	maxSide = 1 << 30
	// What a row and an entry cost on their way from a list to sorted compressed rows.
	bytesPerRow, bytesPerEntry = 32, 52

	maxBytes = 16 << 30
)

// reserve refuses a file that would take more memory than there is.
func reserve(path string, bytes float64) error {
	if bytes > maxBytes {
		return fault.TooLarge("%s needs %.3g GB of memory, and the limit is %.3g GB", path, bytes/1e9, maxBytes/1e9)
	}
	return nil
}
