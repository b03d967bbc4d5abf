package dual

import "qpssn/kernel"

// Preconditioner approximates the inverse of BK⁺Bᵀ.
type Preconditioner interface {
	// Prepare does the costly part of the set-up, if it is not done.
	Prepare(team *kernel.Team) error
	Apply(team *kernel.Team, dst, x []float64)
}

// preconditioned is an operator that has a Preconditioner.
type preconditioned struct {
	*operator
	inverse Preconditioner
}

func (a *preconditioned) Precondition(team *kernel.Team, dst, x []float64) {
	a.inverse.Apply(team, dst, x)
}
