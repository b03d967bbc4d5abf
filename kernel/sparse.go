package kernel

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Sparse is a matrix in compressed rows, each sorted and without repeats. Row i
// holds the entries Start[i] to Start[i+1]. It is a mat.Matrix. Solvers keep a
// *Sparse without copying it, so do not change one that you have handed over.
type Sparse struct {
	Rows, Cols int
	Start      []int
	Index      []int32
	Value      []float64
}

// Dims returns the numbers of rows and columns.
func (s *Sparse) Dims() (rows, cols int) { return s.Rows, s.Cols }

// At returns one entry.
func (s *Sparse) At(i, j int) float64 {
	index, value := s.Row(i)
	if k, ok := slices.BinarySearch(index, int32(j)); ok {
		return value[k]
	}
	return 0
}

// T returns a transposed view.
func (s *Sparse) T() mat.Matrix { return mat.Transpose{Matrix: s} }

// Row returns the columns and values of row i.
func (s *Sparse) Row(i int) (index []int32, value []float64) {
	return s.Index[s.Start[i]:s.Start[i+1]], s.Value[s.Start[i]:s.Start[i+1]]
}

// Mul sets dst = Sx.
func (s *Sparse) Mul(dst, x []float64) {
	for i := range s.Rows {
		index, value := s.Row(i)
		sum := 0.0
		for k, j := range index {
			sum += value[k] * x[j]
		}
		dst[i] = sum
	}
}

// AddMulT adds αSᵀy to dst.
func (s *Sparse) AddMulT(dst []float64, alpha float64, y []float64) {
	for i := range s.Rows {
		index, value := s.Row(i)
		yi := alpha * y[i]
		for k, j := range index {
			dst[j] += value[k] * yi
		}
	}
}

// Transposed returns a new matrix Sᵀ.
func (s *Sparse) Transposed() *Sparse {
	t := &Sparse{s.Cols, s.Rows, make([]int, s.Cols+1), make([]int32, len(s.Index)), make([]float64, len(s.Index))}
	for _, j := range s.Index {
		t.Start[j+1]++
	}
	for j := range s.Cols {
		t.Start[j+1] += t.Start[j]
	}
	next := slices.Clone(t.Start)
	for i := range s.Rows {
		index, value := s.Row(i)
		for k, j := range index {
			t.Index[next[j]], t.Value[next[j]] = int32(i), value[k]
			next[j]++
		}
	}
	return t
}

// Stack returns the rows of the blocks, one block after another. Each has cols columns.
func Stack(cols int, blocks ...*Sparse) *Sparse {
	s := &Sparse{Cols: cols, Start: []int{0}}
	for _, b := range blocks {
		for _, end := range b.Start[1:] {
			s.Start = append(s.Start, len(s.Index)+end)
		}
		s.Rows += b.Rows
		s.Index = append(s.Index, b.Index...)
		s.Value = append(s.Value, b.Value...)
	}
	return s
}
