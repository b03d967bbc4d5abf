package friction

import (
	"qpssn/solve/internal/core"
	"qpssn/solve/internal/newton"
)

// Plan returns the methods that auto tries, in turn, on a problem with Coulomb friction.
func Plan(*core.Run) []core.Method {
	return []core.Method{newton.Newton, accelerated(5), newton.Newton, accelerated(0)}
}

// accelerated is FixedPoint with a fixed memory for Anderson's acceleration.
func accelerated(memory int) core.Method {
	method := FixedPoint
	method.Solve = func(r *core.Run) { fixedPoint(r, memory) }
	return method
}
