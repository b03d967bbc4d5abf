package gradient

import (
	"math"

	"qpssn/kernel"
	"qpssn/qp"
	"qpssn/solve/internal/core"
)

// split is an iterate with its gradient split by the active set, as in section 2 of
// Kučera (2008).
type split struct {
	qp.Point
	r     *core.Run
	alpha float64

	mask      []float64 // 1 on the free unknowns
	target    []float64 // P(x − αg)
	free      []float64 // φ, the gradient on the free unknowns
	phi, beta []float64 // φ̃ and β̃, the projected gradient on the free and the active ones
}

func newSplit(r *core.Run, alpha float64) *split {
	s := &split{Point: r.Restart(), r: r, alpha: alpha}
	for _, v := range []*[]float64{&s.mask, &s.target, &s.free, &s.phi, &s.beta} {
		*v = make([]float64, r.Size())
	}
	s.update()
	return s
}

func (s *split) update() {
	s.r.Set.Free(s.mask, s.X)
	kernel.Combine(s.target, s.X, -s.alpha, s.Grad)
	s.r.Set.Project(s.target)
	for i, free := range s.mask {
		projected := (s.X[i] - s.target[i]) / s.alpha
		s.free[i], s.phi[i], s.beta[i] = free*s.Grad[i], free*projected, (1-free)*projected
	}
}

// projectedNorm returns ‖g̃‖.
func (s *split) projectedNorm() float64 {
	return math.Sqrt(s.r.Dot(s.phi, s.phi) + s.r.Dot(s.beta, s.beta))
}

// move steps to x − αp, given ap = Ap.
func (s *split) move(alpha float64, p, ap []float64) {
	if math.IsInf(alpha, 1) {
		s.r.GiveUp("the objective is flat or falls along a feasible ray: the problem may be unbounded")
	}
	kernel.Axpy(s.X, -alpha, p)
	kernel.Axpy(s.Grad, -alpha, ap)
	s.r.Set.Project(s.X) // undoes rounding
	s.update()
}

// descend takes the projected gradient step on the free unknowns, the active ones, or both.
func (s *split) descend(free, active bool) {
	for i, isFree := range s.mask {
		if isFree == 1 && free || isFree == 0 && active {
			s.X[i] = s.target[i]
		}
	}
	s.r.Gradient(s.Grad, s.X)
	s.update()
}
