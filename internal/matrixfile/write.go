package matrixfile

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"

	"qpssn/kernel"
)

// WriteDense writes values, given by rows, as a Matrix Market array. Like the other
// writers it uses the fewest digits that read back exactly.
func WriteDense(w io.Writer, rows, cols int, values []float64) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "%%%%MatrixMarket matrix array real general\n%d %d\n", rows, cols)
	for j := range cols {
		for i := range rows {
			writeLine(out, out.AvailableBuffer(), values[i*cols+j])
		}
	}
	return out.Flush()
}

// WriteSparse writes a matrix as Matrix Market coordinates.
func WriteSparse(w io.Writer, s *kernel.Sparse) error { return writeEntries(w, s, "general") }

// WriteSymmetric writes the lower triangle as Matrix Market coordinates.
func WriteSymmetric(w io.Writer, a *kernel.Symmetric) error {
	return writeEntries(w, a.Upper, "symmetric")
}

func writeEntries(w io.Writer, s *kernel.Sparse, symmetry string) error {
	out := bufio.NewWriterSize(w, 1<<16)
	fmt.Fprintf(out, "%%%%MatrixMarket matrix coordinate real %s\n%d %d %d\n", symmetry, s.Rows, s.Cols, len(s.Value))
	for i := range s.Rows {
		index, value := s.Row(i)
		for k, j := range index {
			row, col := int64(i+1), int64(j+1)
			if symmetry == "symmetric" {
				row, col = col, row
			}
			line := append(strconv.AppendInt(out.AvailableBuffer(), row, 10), ' ')
			writeLine(out, append(strconv.AppendInt(line, col, 10), ' '), value[k])
		}
	}
	return out.Flush()
}

// writeLine ends a line with a value.
func writeLine(out *bufio.Writer, start []byte, v float64) {
	line := strconv.AppendFloat(start, v, 'g', -1, 64)
	if math.IsInf(v, 1) {
		line = append(start, "Inf"...) // not every reader takes Go's +Inf
	}
	_, _ = out.Write(append(line, '\n')) // Flush reports the error
}
