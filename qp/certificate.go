package qp

// Certificate proves that a problem has no solution.
type Certificate struct {
	// Eq and Ineq ≥ 0 prove it infeasible: Eqᵀ(Cx − d) + Ineqᵀ(Gx − h) is positive
	// for every x within the bounds and discs.
	Eq   []float64 `name:"eq"`
	Ineq []float64 `name:"ineq"`
	// Direction proves it unbounded: the objective falls without end along it, and
	// no constraint stands in its way.
	Direction []float64 `name:"direction"`
}
