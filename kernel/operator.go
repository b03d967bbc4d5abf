package kernel

import "gonum.org/v1/gonum/mat"

// Operator is a square matrix known by its product.
type Operator interface {
	// Size returns the number of rows.
	Size() int
	// Apply sets dst to the product with x. It may share the work with team, which
	// may be nil. It must not keep or change x. An error ends the solve and comes
	// back to the caller unchanged.
	Apply(team *Team, dst, x []float64) error
}

// Diagonaler is an Operator that knows its diagonal, at least roughly. Solvers use
// it for scaling and preconditioning.
type Diagonaler interface {
	// Diagonal copies the diagonal into dst.
	Diagonal(dst []float64)
}

// NewOperator copies a symmetric matrix, given whole or as either triangle, into a
// *Symmetric if it is sparse and a *Dense if not. Errors call it name.
func NewOperator(name string, m mat.Matrix) (Operator, error) {
	if isSparse(m) {
		a, err := NewSymmetric(name, m)
		if err != nil {
			return nil, err
		}
		return a, nil
	}
	a, err := NewDense(name, m)
	if err != nil {
		return nil, err
	}
	return a, nil
}

// Func makes an Operator of size n from its product, which is always called on
// the goroutine that started the solve.
func Func(n int, apply func(dst, x []float64) error) Operator {
	return &funcOperator{n, apply}
}

type funcOperator struct {
	n     int
	apply func(dst, x []float64) error
}

func (f *funcOperator) Size() int { return f.n }

func (f *funcOperator) Apply(_ *Team, dst, x []float64) error { return f.apply(dst, x) }
