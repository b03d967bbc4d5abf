package core

import (
	"math"

	"qpssn/kernel"
)

// provesConvex reports whether an explicit A is diagonally dominant. It ends the solve
// if the diagonal shows that A is indefinite.
func (r *Run) provesConvex(diagonal []float64) bool {
	for _, d := range diagonal {
		if d < 0 {
			r.notConvex()
		}
	}
	a, ok := r.A.(*kernel.Symmetric)
	if !ok {
		return false
	}
	excess := make([]float64, len(diagonal))
	a.DoNonZero(func(i, j int, v float64) {
		if i != j {
			excess[i] += math.Abs(v)
		}
	})
	for i, d := range diagonal {
		if excess[i] > d*(1+1e-12) {
			return false
		}
	}
	r.Facts.Convex = true
	return true
}
