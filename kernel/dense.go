package kernel

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"qpssn/internal/fault"
)

// Dense is a dense symmetric matrix. It is an Operator and a mat.Matrix.
type Dense struct {
	N     int
	Value []float64 // N×N, both triangles
}

// NewDense checks and copies a symmetric matrix, given whole or as either triangle.
// Errors call the matrix name.
func NewDense(name string, m mat.Matrix) (*Dense, error) {
	n, cols := m.Dims()
	if n != cols {
		return nil, fault.Input("%s is %d×%d: it must be square", name, n, cols)
	}
	a := &Dense{n, make([]float64, n*n)}
	var hasUpper, hasLower bool
	for i := range n {
		for j := range n {
			v := m.At(i, j)
			if math.IsNaN(v - v) {
				return nil, fault.Input("%v is %v: entries must be finite", fault.Entry(name, i, j), v)
			}
			a.Value[i*n+j] = v
			hasUpper, hasLower = hasUpper || j > i && v != 0, hasLower || j < i && v != 0
		}
	}
	for i := range n {
		for j := i + 1; j < n; j++ {
			above, below := a.Value[i*n+j], a.Value[j*n+i]
			v := above + below
			if hasUpper && hasLower {
				var err error
				if v, err = mirror(name, a, i, j, above, below); err != nil {
					return nil, err
				}
			}
			a.Value[i*n+j], a.Value[j*n+i] = v, v
		}
	}
	return a, nil
}

// Size returns the number of rows.
func (a *Dense) Size() int { return a.N }

// Dims returns the numbers of rows and columns.
func (a *Dense) Dims() (rows, cols int) { return a.N, a.N }

// At returns one entry.
func (a *Dense) At(i, j int) float64 { return a.Value[i*a.N+j] }

// T returns a itself.
func (a *Dense) T() mat.Matrix { return a }

// Diagonal copies the diagonal into dst.
func (a *Dense) Diagonal(dst []float64) {
	for i := range dst {
		dst[i] = a.At(i, i)
	}
}

// Apply sets dst = Ax. It never fails.
func (a *Dense) Apply(_ *Team, dst, x []float64) error {
	for i := range a.N {
		dst[i] = Dot(a.Value[i*a.N:(i+1)*a.N], x)
	}
	return nil
}
