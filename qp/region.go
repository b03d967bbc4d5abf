package qp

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
