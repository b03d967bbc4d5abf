// Package qp states the problem
//
//	minimize ½xᵀAx − bᵀx  subject to  lb ≤ x ≤ ub,  ‖x_I‖ ≤ r,  Cx = d,  Gx ≤ h,
//
// and the form of its multipliers and certificates. Package solve solves it.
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

// Region keeps some unknowns in a convex set of the user's own.
type Region struct {
	Unknowns []int
	Shape    Shape
}

// Shape is a closed convex set with a smooth boundary.
type Shape interface {
	// Project moves x to the nearest point of the set. It leaves a point of the set as it is.
	Project(x []float64)
	// Level is a smooth convex function: negative inside, zero on the boundary.
	Level(x []float64) float64
	// Gradient sets dst to the gradient of Level at x.
	Gradient(dst, x []float64)
}

// Cones are contact nodes with Coulomb friction: x_n ≥ 0 and ‖x_t‖ ≤ 𝓕·x_n. The
// solution minimizes over the discs that its own normal forces give, which is not
// the minimum over the cones.
type Cones struct {
	// Unknowns lists each node's normal force, then its tangential forces.
	Unknowns [][]int
	// Friction is 𝓕, for each node or for all.
	Friction []float64
	// Law, if not nil, replaces Friction: it sets each node's 𝓕 from its slip, which
	// is the length of the gradient's tangential part.
	Law func(friction, slip []float64) error
}
