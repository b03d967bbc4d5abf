// Package gradient holds the active-set methods that combine conjugate gradients with
// gradient projection. Their iterates are feasible, and each lowers the objective.
package gradient

import (
	"qpssn/kernel"
	"qpssn/qp"
	"qpssn/solve/internal/core"
)

// QPC is Algorithm 6.1 of Kučera (2008): conjugate gradients on the free unknowns,
// with projected gradient steps to change the active set. It converges from any start,
// at a rate set by the condition number of A, for any separable convex set.
var QPC = core.Method{
	Name: "qpc", Solve: qpc,
	Takes:   qp.Balls | qp.Ellipses | qp.Regions | qp.MatrixFree | qp.Distributed,
	Params:  []core.Param{gamma, step, core.Stop, paperTol},
	MaxIter: 1_000_000, Patience: 2000, Descends: true,
}

var (
	// gamma is Γ: how far the boundary gradient may outweigh the free one.
	gamma = core.Number{Name: "gamma", Default: 1}
	// step is the projected gradient's step length α̃, times ‖A‖.
	step = core.Number{Name: "step", Default: 1}
	// paperTol is the paper's ε, over ‖b‖.
	paperTol = core.Number{Name: "paper_tol", Default: 1e-5}
)

func qpc(r *core.Run) {
	s := newSplit(r, step.Of(r)/r.NormA())
	x, g, p, ap := s.X, s.Grad, make([]float64, r.Size()), make([]float64, r.Size())
	gamma, epsilon := gamma.Of(r), paperTol.Of(r)*r.Norm(r.B)

	copy(p, s.free)
	for r.Next(s.Point) {
		if r.PaperRule() && s.projectedNorm() <= epsilon {
			return
		}
		if r.Dot(s.beta, g) > gamma*gamma*r.Dot(s.phi, g) || r.Dot(g, p) <= 0 {
			s.descend(r.Dot(g, p) <= 0, true) // proportioning
			copy(p, s.free)
			continue
		}
		r.Apply(ap, p)
		curvature := r.Dot(p, ap)
		alpha, reach := r.Dot(g, p)/curvature, r.Min(r.Set.Reach(x, p))
		if curvature > 0 && alpha < reach {
			s.move(alpha, p, ap) // conjugate gradient
			kernel.Combine(p, s.free, -r.Dot(s.free, ap)/curvature, p)
		} else {
			s.move(reach, p, ap) // expansion
			s.descend(true, false)
			copy(p, s.free)
		}
	}
}
