// Package qp states the problem
//
//	minimize ½xᵀAx − bᵀx  subject to  lb ≤ x ≤ ub,  ‖x_I‖ ≤ r,  Cx = d,  Gx ≤ h,
//
// checks it, projects onto its feasible set, and measures how well a point solves it.
package qp

import (
	"gonum.org/v1/gonum/mat"

	"qpssn/kernel"
)

// Problem is a convex quadratic program. Only A and B are needed. A vector of one
// entry stands for that value everywhere, and an empty field is as if left out.
// The tags give each field's name in the other languages.
type Problem struct {
	// A is symmetric and positive semidefinite: see kernel.NewOperator and kernel.Func.
	A kernel.Operator `name:"A"`
	B []float64       `name:"b"`

	// Lower and Upper may hold infinities.
	Lower []float64 `name:"lb"`
	Upper []float64 `name:"ub"`

	// Discs lists the unknowns of each disc or ball. An unknown is in at most one.
	Discs [][]int   `name:"discs"`
	Radii []float64 `name:"radii"`
	// Centers and Metrics make a disc the ellipse (x−s)ᵀF(x−s) ≤ r², with F positive
	// definite. Each has one item a disc, or one for all.
	Centers [][]float64   `name:"centers"`
	Metrics [][][]float64 `name:"metrics"`

	// Regions are further separable constraints, of any convex shape.
	Regions []Region
	// Cones are contact nodes with Coulomb friction.
	Cones *Cones

	// C and D are the equalities Cx = d; G and H the inequalities Gx ≤ h.
	C mat.Matrix `name:"C"`
	D []float64  `name:"d"`
	G mat.Matrix `name:"G"`
	H []float64  `name:"h"`

	// X0 is where to start. It need not be feasible.
	X0 []float64 `name:"x0"`
}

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
