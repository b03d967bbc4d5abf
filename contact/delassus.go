package contact

import (
	"math"

	"qpssn/internal/dual"
	"qpssn/kernel"
)

// delassus is a checked DualProblem, and its matrix W as an operator.
type delassus struct {
	matrix *kernel.Sparse
	q      []float64
	law    dual.Law
}

func (w *delassus) Size() int { return w.matrix.Rows }

func (w *delassus) Apply(_ *kernel.Team, dst, x []float64) error {
	w.matrix.Mul(dst, x)
	return nil
}

func (w *delassus) Diagonal(dst []float64) {
	for i := range dst {
		dst[i] = w.matrix.At(i, i)
	}
}

// Matrix implements ability.Unsymmetric.
func (w *delassus) Matrix() *kernel.Sparse { return w.matrix }

// Nodes implements ability.Local.
func (w *delassus) Nodes() (dim int, slipBound []float64) { return w.law.Width(), w.law.SlipBound }

// operator returns W. With Tresca friction a symmetric W makes a plain quadratic
// program, which every method takes.
func (w *delassus) operator() kernel.Operator {
	if w.law.SlipBound == nil || !isSymmetric(w.matrix) {
		return w
	}
	if a, err := kernel.NewSymmetric("W", w.matrix); err == nil {
		return a
	}
	return w
}

// isSymmetric reports whether w is symmetric to within rounding.
func isSymmetric(w *kernel.Sparse) bool {
	root := make([]float64, w.Rows)
	for i := range root {
		root[i] = math.Sqrt(w.At(i, i))
	}
	for i := range w.Rows {
		index, value := w.Row(i)
		for k, j := range index {
			if math.Abs(value[k]-w.At(int(j), i)) > 1e-14*root[i]*root[j] {
				return false
			}
		}
	}
	return true
}

// Judge returns FCLIB's measure ‖x − Π(x − û)‖/‖q‖ at the forces x and the velocities u,
// where û = u + 𝓕‖u_t‖e_n and Π projects onto the friction cones. Tresca friction has none.
func (w *delassus) Judge(x, u []float64) (residual, floor float64) {
	if w.law.Friction == nil {
		return 0, 0
	}
	size, dim, sum := kernel.Norm(w.q), w.law.Width(), 0.0
	if size == 0 {
		size = 1
	}
	for i := range w.law.Nodes {
		var force, velocity [3]float64
		for k := range dim {
			force[k], velocity[k] = x[i*dim+k]/size, u[i*dim+k]/size
		}
		sum += squaredError(force, velocity, w.law.Friction[i*w.law.Tangents])
	}
	return math.Sqrt(sum), 0x1p-51 * (1 + kernel.Norm(x)/size)
}

func squaredError(x, u [3]float64, friction float64) float64 {
	u[0] += friction * math.Sqrt(u[1]*u[1]+u[2]*u[2])
	y := [3]float64{x[0] - u[0], x[1] - u[1], x[2] - u[2]}
	radius, d := math.Sqrt(y[1]*y[1]+y[2]*y[2]), u
	switch normal := (y[0] + friction*radius) / (1 + friction*friction); {
	case normal <= 0:
		d = x
	case radius > friction*y[0]:
		shrink := friction * normal / radius
		d = [3]float64{x[0] - normal, x[1] - shrink*y[1], x[2] - shrink*y[2]}
	}
	return d[0]*d[0] + d[1]*d[1] + d[2]*d[2]
}
