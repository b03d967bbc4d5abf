package ability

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
