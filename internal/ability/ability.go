// Package ability lists what this module's own operators can do beyond a product.
// The solvers ask for each ability by a type assertion.
package ability

import "qpssn/kernel"

// Dual is the operator BK⁺Bᵀ of a dual problem. It is semidefinite by construction.
type Dual interface {
	// Gradient sets g = Ax − b by way of the primal solution, which it keeps. That
	// avoids the cancellation between Ax and b.
	Gradient(team *kernel.Team, g, x []float64) error
	// Cancelled returns the terms that were subtracted to make b, whose size limits
	// how well the gradient is known.
	Cancelled() []float64
}

// Rough is an operator with a cheaper product, good to about six digits.
type Rough interface {
	// ApplyRough reports whether it was any less exact than Apply.
	ApplyRough(team *kernel.Team, dst, x []float64) bool
}

// Preconditioner is an operator that can apply a semidefinite approximation of its inverse.
type Preconditioner interface {
	Precondition(team *kernel.Team, dst, x []float64) error
}

// Unsymmetric is an explicit matrix that is taken as it is. Its problem is a
// variational inequality, with Ax − b in place of a gradient.
type Unsymmetric interface {
	Matrix() *kernel.Sparse
}

// Distributed is an operator of which each process holds some of the unknowns. Each
// holds all rows of C, in the columns of its unknowns, and the whole of d.
type Distributed interface {
	Peers() Peers
}

// Peers are the processes that share a problem. All must make the same calls in turn.
type Peers interface {
	// Sum replaces v by its sum over the processes.
	Sum(v []float64)
	// Gather returns every process's v, one after another.
	Gather(v []float64) []float64
	// Min replaces v by its minimum over the processes.
	Min(v []float64)
}

// Local is the matrix of a contact problem in FCLIB's local form. All its unknowns are in
// nodes, one after another, each with a normal force that is not negative and then its tangents.
type Local interface {
	Unsymmetric
	// Nodes returns the unknowns in a node, and each node's slip bound. That is nil
	// if the problem has friction cones instead.
	Nodes() (dim int, slipBound []float64)
}

// Judge is an operator whose problem has a customary measure of error. A solution must
// meet the tolerance in that measure too.
type Judge interface {
	// Judge returns the error at x, and how much of it rounding alone can cause.
	Judge(x, gradient []float64) (residual, floor float64)
}
