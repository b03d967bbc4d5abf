package kernel

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"qpssn/internal/fault"
)

// Symmetric is a sparse symmetric matrix. It is an Operator and a mat.Matrix.
type Symmetric struct {
	// Upper is the upper triangle by rows, which is also the lower one by columns.
	// Every diagonal entry is stored, zero or not, so it is the first of its row.
	Upper *Sparse
}

// asymmetry is how far an entry may be from its mirror image, relative to the
// larger of the two or to the geometric mean of their diagonal entries.
const asymmetry = 1e-6

// NewSymmetric checks and copies a symmetric matrix, given whole or as either
// triangle. A *Symmetric is returned as it is. Errors call the matrix name.
func NewSymmetric(name string, m mat.Matrix) (*Symmetric, error) {
	if a, ok := m.(*Symmetric); ok {
		return a, nil
	}
	s, err := NewSparse(name, m)
	if err != nil {
		return nil, err
	}
	if s.Rows != s.Cols {
		return nil, fault.Input("%s is %d×%d: it must be square", name, s.Rows, s.Cols)
	}
	t := s.Transposed()
	whole := s.hasUpperEntries() && t.hasUpperEntries()
	upper := &Sparse{Rows: s.Rows, Cols: s.Rows, Start: make([]int, s.Rows+1)}
	for i := range s.Rows {
		upper.Index, upper.Value = append(upper.Index, int32(i)), append(upper.Value, s.At(i, i))
		for p, q := s.Start[i], t.Start[i]; p < s.Start[i+1] || q < t.Start[i+1]; {
			j, above, below := int32(math.MaxInt32), 0.0, 0.0
			if p < s.Start[i+1] {
				j = s.Index[p]
			}
			if q < t.Start[i+1] && t.Index[q] <= j {
				j, below = t.Index[q], t.Value[q]
				q++
			}
			if p < s.Start[i+1] && s.Index[p] == j {
				above = s.Value[p]
				p++
			}
			if int(j) <= i {
				continue
			}
			v := above + below
			if whole {
				if v, err = mirror(name, s, i, int(j), above, below); err != nil {
					return nil, err
				}
			}
			upper.Index, upper.Value = append(upper.Index, j), append(upper.Value, v)
		}
		upper.Start[i+1] = len(upper.Index)
	}
	return &Symmetric{upper}, nil
}

// mirror returns the mean of the entries (i, j) and (j, i) of m, if they agree.
func mirror(name string, m mat.Matrix, i, j int, above, below float64) (float64, error) {
	gap := math.Abs(above - below)
	if gap > asymmetry*math.Abs(above) && gap > asymmetry*math.Sqrt(math.Abs(m.At(i, i)))*math.Sqrt(math.Abs(m.At(j, j))) {
		return 0, fault.Input("%s is not symmetric: %v is %v but %v is %v; give a symmetric matrix or one triangle of it",
			name, fault.Entry(name, i, j), above, fault.Entry(name, j, i), below)
	}
	return above/2 + below/2, nil
}

func (s *Sparse) hasUpperEntries() bool {
	for i := range s.Rows {
		index, value := s.Row(i)
		for k, j := range index {
			if int(j) > i && value[k] != 0 {
				return true
			}
		}
	}
	return false
}

// Size returns the number of rows.
func (a *Symmetric) Size() int { return a.Upper.Rows }

// Dims returns the numbers of rows and columns.
func (a *Symmetric) Dims() (rows, cols int) { return a.Upper.Dims() }

// At returns one entry.
func (a *Symmetric) At(i, j int) float64 { return a.Upper.At(min(i, j), max(i, j)) }

// T returns a itself.
func (a *Symmetric) T() mat.Matrix { return a }

// DoNonZero calls visit for each stored entry of both triangles.
func (a *Symmetric) DoNonZero(visit func(i, j int, v float64)) {
	for i := range a.Size() {
		index, value := a.Upper.Row(i)
		visit(i, i, value[0])
		for k := 1; k < len(index); k++ {
			visit(i, int(index[k]), value[k])
			visit(int(index[k]), i, value[k])
		}
	}
}

// Diagonal copies the diagonal into dst.
func (a *Symmetric) Diagonal(dst []float64) {
	for i := range dst {
		dst[i] = a.Upper.Value[a.Upper.Start[i]]
	}
}

// Apply sets dst = Ax. It never fails.
func (a *Symmetric) Apply(_ *Team, dst, x []float64) error {
	clear(dst)
	for i := range a.Size() {
		index, value := a.Upper.Row(i)
		sum := value[0] * x[i]
		for k := 1; k < len(index); k++ {
			sum += value[k] * x[index[k]]
			dst[index[k]] += value[k] * x[i]
		}
		dst[i] += sum
	}
	return nil
}
