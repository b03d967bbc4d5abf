package contact

import (
	"gonum.org/v1/gonum/mat"

	"qpssn/solve"
)

// DualProblem is contact in FCLIB's local form: the forces x and the relative
// velocities Wx + q hold (n, t1, t2) or (n, t) for each node in turn.
type DualProblem struct {
	// W is taken as it is: it may be singular and unsymmetric.
	W mat.Matrix `name:"W"`
	Q []float64  `name:"q"`

	// Friction gives Coulomb friction and SlipBound gives Tresca friction, with one
	// value for each node or one for all.
	Friction  []float64 `name:"friction"`
	SlipBound []float64 `name:"slip_bound"`

	// Dim is 2 or 3; 0 means 3.
	Dim int `name:"dim"`

	// X0 is where to start.
	X0 []float64 `name:"x0"`
}

// DualResult is the answer to a DualProblem.
type DualResult struct {
	solve.Report

	X []float64 `name:"x"`
	// Velocity is Wx + q.
	Velocity []float64 `name:"velocity"`
	State    []State   `name:"state"`
}
