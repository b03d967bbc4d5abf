package friction

import (
	"math"

	"qpssn/internal/ability"
	"qpssn/internal/program"
	"qpssn/solve/internal/core"
	"qpssn/solve/internal/newton"
)

const (
	// formedFlops is the dearest factorization of such a matrix that is worth repeating.
	formedFlops = 2e10
	// dearFactor is the cost of a factorization, in products, above which newton is tried first.
	dearFactor = 200
)

var (
	explicit   = []core.Method{{Name: "auto", Takes: program.Every, Solve: solveExplicit}}
	matrixFree = []core.Method{newton.Newton, accelerated(5), newton.Newton, accelerated(0)}
)

// Plan returns the methods that auto tries, in turn, on a problem with Coulomb friction or
// in FCLIB's local form.
func Plan(r *core.Run) []core.Method {
	if _, ok := r.A.(ability.Local); ok {
		return explicit
	}
	if r.Size() > core.FormLimit || layout(r) == 0 {
		return matrixFree
	}
	// Redundant contacts make the operator singular, and then only a factorization helps.
	// So the other methods get about as many products as it takes to form the matrix.
	products := r.Size() + 1000
	formed := core.Method{Name: "proximal", Takes: program.Every, Solve: func(r *core.Run) {
		if n := newNodal(r); n.analyse() <= formedFlops {
			r.Pass(r.Try(n.proximalMethod()))
		}
	}}
	return []core.Method{newton.Newton.Within(products), accelerated(5).Within(products), formed, newton.Newton, accelerated(0)}
}

// solveExplicit sweeps while that pays, and then factors. Where the factor is dense, as with
// elastic bodies, newton gets the price of a few factorizations first.
func solveExplicit(r *core.Run) {
	n := newNodal(r)
	if status, _ := r.Try(n.gaussSeidelMethod(brisk)); status == core.Solved {
		return
	}
	cost := n.analyse() / float64(2*n.dim*n.dim*n.w.Blocks())
	if cost > dearFactor {
		if status, _ := r.Try(newton.Newton.Within(int(min(3*cost, 1e5)))); status == core.Solved {
			return
		}
	}
	if math.IsInf(cost, 1) {
		r.Pass(r.Try(n.gaussSeidelMethod(math.Inf(1))))
		return
	}
	r.Pass(r.Try(n.proximalMethod()))
}

func (n *nodal) gaussSeidelMethod(share float64) core.Method {
	return core.Method{Name: "gauss-seidel", Takes: program.Every, MaxIter: 100_000, Patience: 1000, Solve: func(*core.Run) { n.gaussSeidel(share) }}
}

func (n *nodal) proximalMethod() core.Method {
	return core.Method{Name: "proximal", Takes: program.Every, MaxIter: 20_000, Patience: 3000, Solve: func(*core.Run) { n.proximal() }}
}

// accelerated is FixedPoint with a fixed memory for Anderson's acceleration.
func accelerated(memory int) core.Method {
	method := FixedPoint
	method.Solve = func(r *core.Run) { fixedPoint(r, memory) }
	return method
}
