package qp

// Multipliers are the Lagrange multipliers at a solution:
//
//	Ax − b − Lower + Upper + Σ Discs[i]·∇‖x_I − s‖_F + CᵀEq + GᵀIneq = 0.
//
// All but Eq are nonnegative, and zero where their constraint is slack.
type Multipliers struct {
	Lower []float64 `name:"lb"`
	Upper []float64 `name:"ub"`
	Discs []float64 `name:"discs"`
	Eq    []float64 `name:"eq"`
	Ineq  []float64 `name:"ineq"`
}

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
