// Package verdict finds out whether a problem that would not be solved is infeasible or
// unbounded. It asks three other problems, each of which is easier.
package verdict

import (
	"cmp"
	"math"
	"slices"

	"qpssn/kernel"
	"qpssn/qp"
	"qpssn/solve/internal/core"
	"qpssn/solve/internal/slack"
)

// Reach ends the run as Infeasible or Unbounded if it finds a certificate, and otherwise
// returns. The method solves the other problems.
func Reach(r *core.Run, method core.Method) {
	if r.C.Rows+r.G.Rows > 0 {
		if certificate, ok := leastViolation(r, method); ok {
			r.Conclude(core.Infeasible, certificate, "no point within the bounds and discs meets the rows")
		}
	}
	if certificate, ok := steepestRay(r, method); ok && feasible(r, method) {
		r.Conclude(core.Unbounded, certificate, "the objective falls without end along the certificate's direction")
	}
}

// solve runs the method on a model, from x, until it is solved or done.
func solve(r *core.Run, method core.Method, m *qp.Model, diagonal, x []float64, done func(qp.Point) bool) (qp.Point, bool) {
	start := m.NewPoint()
	copy(start.X, x)
	r.Must(m.A.Apply(r.Team, start.Grad, start.X))
	kernel.Axpy(start.Grad, -1, m.B)
	inner := r.Inner(m, &core.Facts{Diagonal: diagonal, Convex: true, Memo: map[string]any{}}, start, 1e-14, done)
	status, _ := inner.Try(method)
	return inner.Start(), status == core.Solved
}

// leastViolation minimizes ½‖v‖² subject to Cx − v = d and Gx − v ≤ h. If v is not zero
// then, its multipliers are a certificate.
func leastViolation(r *core.Run, method core.Method) (certificate qp.Certificate, found bool) {
	n, rows := r.Size(), r.Gauge.Units().Row
	m := r.Extend(slices.Repeat([]float64{math.Inf(-1)}, len(rows)), slices.Repeat([]float64{math.Inf(1)}, len(rows)))
	diagonal := make([]float64, n+len(rows))
	for i, norm := range rows {
		side := r.Side(i)
		if norm == 0 && (side < 0 || side > 0 && i < r.C.Rows) {
			weights := make([]float64, len(rows))
			weights[i] = -math.Copysign(1, side)
			return r.Gauge.Infeasible(r.Start().X, weights[:r.C.Rows], weights[r.C.Rows:])
		}
		diagonal[n+i] = 1 / cmp.Or(norm*norm, 1)
	}
	m.A, m.B = diagonalMatrix(diagonal), make([]float64, len(diagonal))
	m.C, m.G = slack.Widen(r.C, n, len(diagonal)), slack.Widen(r.G, n+r.C.Rows, len(diagonal))
	solve(r, method, m, slices.Concat(r.Gauge.Units().Weight, diagonal[n:]), nil, func(p qp.Point) bool {
		if !found {
			certificate, found = r.Gauge.Infeasible(p.X[:n], p.Eq, p.Ineq)
		}
		return found
	})
	return certificate, found
}

// feasible reports whether the point nearest to the origin can be found.
func feasible(r *core.Run, method core.Method) bool {
	if r.C.Rows+r.G.Rows == 0 {
		return true
	}
	m, weight := r.Extend(nil, nil), r.Gauge.Units().Weight
	m.A, m.B = diagonalMatrix(weight), make([]float64, len(weight))
	gauge := m.NewGauge(weight, r.Tol())
	_, ok := solve(r, method, m, weight, nil, func(p qp.Point) bool { return gauge.Measure(p).Meets(r.Tol()) })
	return ok
}

// steepestRay projects the load onto the directions that no constraint blocks and A does not
// resist. It does so by proximal steps: d becomes the minimizer of ½uᵀAu + ½ε‖u − d‖².
func steepestRay(r *core.Run, method core.Method) (qp.Certificate, bool) {
	weight, d := r.Gauge.Units().Weight, make([]float64, r.Size())
	for j, b := range r.B {
		d[j] = b / weight[j]
	}
	cone := qp.Problem{C: r.C, G: r.G, H: make([]float64, r.G.Rows), B: make([]float64, len(d))}
	cone.Lower, cone.Upper = r.Set.Recession()
	for i, h := range r.H {
		if math.IsInf(h, 1) {
			cone.H[i] = h
		}
	}
	negligible := 1e-20 * kernel.Dot(d, r.B)
	for _, epsilon := range []float64{1e-6, 1e-9, 1e-11, 1e-12, 1e-12} {
		if slices.Equal(cone.Lower, cone.Upper) || !(kernel.Hadamard(cone.B, weight, d) > negligible) {
			break
		}
		shift, diagonal := make([]float64, len(d)), slices.Clone(r.Facts.Diagonal)
		for j, w := range weight {
			shift[j], diagonal[j], cone.B[j] = epsilon*w, diagonal[j]+epsilon*w, epsilon*cone.B[j]
		}
		cone.A = shifted(r, method, shift)
		m, err := qp.Check(cone)
		if err != nil {
			break
		}
		p, _ := solve(r, method, m, diagonal, d, nil)
		if certificate, ok := r.Gauge.Unbounded(p.X, r.Apply); ok {
			return certificate, true
		}
		d = p.X
	}
	return qp.Certificate{}, false
}

// shifted returns A plus a diagonal, as a matrix unless both A and the method can do without.
func shifted(r *core.Run, method core.Method, shift []float64) kernel.Operator {
	if r.Class.Has(qp.MatrixFree) && method.Takes.Has(qp.MatrixFree) {
		return kernel.Func(len(shift), func(dst, x []float64) error {
			err := r.A.Apply(r.Team, dst, x)
			for j, s := range shift {
				dst[j] += s * x[j]
			}
			return err
		})
	}
	upper := *r.Matrix().Upper
	upper.Value = slices.Clone(upper.Value)
	for j, s := range shift {
		upper.Value[upper.Start[j]] += s
	}
	return &kernel.Symmetric{Upper: &upper}
}

func diagonalMatrix(diagonal []float64) *kernel.Symmetric {
	n := len(diagonal)
	upper := &kernel.Sparse{Rows: n, Cols: n, Start: make([]int, n+1), Index: make([]int32, n), Value: diagonal}
	for j := range n {
		upper.Start[j+1], upper.Index[j] = j+1, int32(j)
	}
	return &kernel.Symmetric{Upper: upper}
}
