package qp

import (
	"math"
	"slices"

	"qpssn/kernel"
)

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

// remote is how many times the size of the problem's points a certificate must reach.
const remote = 1e4

// Infeasible returns the certificate made of the row weights eq and ineq, and whether
// it holds. The model's set must be convex, and x a point of it.
//
// Let v = Cᵀeq + Gᵀineq and q = P(x − tv). Then vᵀ(z − q) ≥ −‖x − q‖‖z − q‖/t for every z
// in the set, so no feasible point is within a distance that grows with t.
func (g *Gauge) Infeasible(x, eq, ineq []float64) (Certificate, bool) {
	m := g.model
	certificate := Certificate{Eq: append([]float64{}, eq...), Ineq: append([]float64{}, ineq[:len(ineq)-len(m.cuts)]...)}
	v, q := g.g, g.y
	clear(v)
	m.C.AddMulT(v, 1, eq)
	m.G.AddMulT(v, 1, ineq)
	level, terms, size := 0.0, 0.0, 0.0
	sides := slices.Concat(m.D, m.H)
	for i, weight := range slices.Concat(eq, ineq) {
		if side := sides[i]; weight != 0 {
			level, terms = level+weight*side, terms+math.Abs(weight)*g.rowNorms[i]
			size = max(size, ratio(math.Abs(side), max(g.rowNorms[i], math.SmallestNonzeroFloat64)))
		}
	}
	if terms == 0 {
		return certificate, level < 0
	}
	size = max(size, g.Norm(x))
	for _, far := range []float64{1e6, 1e8, 1e10} { // a narrow margin needs a longer reach
		t := far * size / terms
		for i := range q {
			q[i] = x[i] - t*v[i]/g.Weight[i]
		}
		m.Set.Project(q)
		margin := m.Dot(v, q) - level
		kernel.Axpy(q, -1, x)
		if moved := g.Norm(q); margin > g.tol*terms*size && t*margin > remote*moved*(size+moved) {
			return certificate, true
		}
	}
	return certificate, false
}

// Norm returns ‖x‖ in the norm of D.
func (g *Gauge) Norm(x []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += g.Weight[i] * v * v
	}
	return math.Sqrt(g.model.Sum(sum))
}
