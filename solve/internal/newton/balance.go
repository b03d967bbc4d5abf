package newton

import (
	"math"

	"qpssn/kernel"
	"qpssn/qp"
	"qpssn/solve/internal/core"
	"qpssn/solve/internal/krylov"
)

// balancer finds multipliers for which P(y) meets the equalities, without any product.
// In contact that moves the floating bodies rigidly until their supports carry them.
type balancer struct {
	*stepper
	point, push []float64 // P(y), and how y moves along a direction
	trial       []float64
	need, along []float64 // d − C·P(y) with scaled rows, and the direction in the multipliers
	rows        []float64
}

// soft is the θ given to every fixed direction when nothing else can hold a body.
const soft = 1e-3

func newBalancer(s *stepper) *balancer {
	n, rows := s.r.Size(), s.r.C.Rows
	return &balancer{
		stepper: s, point: make([]float64, n), push: make([]float64, n), trial: make([]float64, n),
		need: make([]float64, rows), along: make([]float64, rows), rows: make([]float64, rows),
	}
}

// CheckBalance ends the run as infeasible if no point of its set, with friction cones taken
// as they are, meets the equalities. It needs no product.
func CheckBalance(r *core.Run) {
	if r.C.Rows > 0 && r.G.Rows == 0 && !r.Class.Has(qp.SlipLaw) {
		newStepper(r).balance.project(r.Hull(), r.Start().X, make([]float64, r.C.Rows), 100, 0)
	}
}

// begin moves a start that is far from the equalities onto them, or proves that it cannot be done.
func (b *balancer) begin(p qp.Point) {
	r := b.r
	if b.lack(p.X) <= b.negligible(p.X) {
		return
	}
	hull := r.Hull()
	y, eq := append([]float64(nil), p.X...), make([]float64, len(p.Eq))
	b.project(hull, y, eq, 100, 0)
	if r.Warm {
		return // the step itself will mend the equalities, and keep what is known of the active set
	}
	copy(p.X, b.point)
	r.Gradient(p.Grad, p.X)
	b.gradientStep(y, p)
	b.project(hull, y, p.Eq, 20, 1e-2)
}

// project moves y along the rows of C, and eq with it, until P(y) meets the equalities of the
// convex model. It is Newton's method on the dual of that projection. It leaves P(y) in b.point.
func (b *balancer) project(model *qp.Model, y, eq []float64, steps int, tol float64) {
	sys := b.system
	plain := sys.frame
	defer func() { sys.frame = plain }()
	sys.frame = model.Set.NewFrame()
	gauge := model.NewGauge(b.r.Gauge.Weight, b.r.Tol())
	for k := range steps {
		copy(b.point, y)
		sys.frame.Linearize(b.point, nil)
		if b.lack(b.point) <= max(b.negligible(b.point), tol*b.r.Gauge.Norm(b.point)) {
			return
		}
		for i, theta := range sys.frame.Theta {
			sys.scale[i] = math.Sqrt(theta * b.rho[i])
		}
		sys.projector.Change(sys.scale, sys.frame)
		if !b.findFreeDirection(b.point) {
			copy(b.along, b.need)
			sys.projector.Solve(b.along)
		}
		found := b.move(model.Set, y, eq)
		if !found || k > 0 {
			b.refute(gauge)
		}
		if !found {
			return
		}
	}
}

// refute ends the run if the last direction proves that the equalities cannot be met.
func (b *balancer) refute(gauge *qp.Gauge) {
	for i, v := range b.along {
		b.rows[i] = -v
	}
	normalizeMax(b.rows)
	if certificate, ok := gauge.Infeasible(b.point, b.rows, nil); ok {
		b.r.Conclude(core.Infeasible, certificate, "no point within the bounds and discs meets the equalities")
	}
}

// hold makes sure that the step at p can meet the equalities. If the active set leaves a
// body free, it moves that body until something resists, and linearizes again.
func (b *balancer) hold(p qp.Point) {
	sys := b.system
	for round := 0; ; round++ {
		copy(b.point, b.y)
		sys.frame.ToGlobal(b.point)
		kernel.Combine(b.point, p.X, -1, b.point)
		if b.lack(b.point); !b.findFreeDirection(b.point) {
			return
		}
		b.gradientStep(b.y, p)
		found := round < 10 && b.move(b.r.Set, b.y, p.Eq)
		b.linearize(p)
		if !found {
			break
		}
	}
	for i, theta := range sys.frame.Theta {
		sys.frame.Theta[i] = max(theta, soft)
	}
	sys.setProjection(b.rho)
}

// lack sets b.need at x, and returns its length.
func (b *balancer) lack(x []float64) float64 {
	b.r.Imbalance(b.need, x)
	for i, scale := range b.system.projector.RowScale {
		b.need[i] *= -scale
	}
	return kernel.Norm(b.need)
}

func (b *balancer) negligible(x []float64) float64 { return 0.1 * b.r.Tol() * b.r.Gauge.Norm(x) }

// findFreeDirection sets b.along to the part of b.need that the free unknowns cannot
// supply, and reports whether it matters. The filter ε(ĈĈᵀ + εI)⁻¹ passes only that part.
func (b *balancer) findFreeDirection(x []float64) bool {
	copy(b.along, b.need)
	for range 2 {
		b.system.projector.Solve(b.along)
		for i := range b.along {
			b.along[i] *= krylov.Epsilon
		}
	}
	return kernel.Norm(b.along) > max(1e-3*kernel.Norm(b.need), b.negligible(x))
}

// move follows b.along until the equalities are met in that direction. If they never
// are, it changes nothing and returns false. Either way it takes the row scaling out of b.along.
func (b *balancer) move(set *qp.Set, y, eq []float64) bool {
	r := b.r
	kernel.Hadamard(b.along, b.along, b.system.projector.RowScale)
	clear(b.push)
	r.C.AddMulT(b.push, 1, b.along)
	kernel.Hadamard(b.push, b.push, b.rho)
	met := func(t float64) bool {
		kernel.Combine(b.trial, y, t, b.push)
		set.Project(b.trial)
		r.Imbalance(b.rows, b.trial)
		return kernel.Dot(b.rows, b.along) >= 0
	}
	speed := r.Gauge.Norm(b.push)
	farthest := 1e6 * (r.Gauge.Norm(y) + kernel.Norm(b.need)) / speed
	low, high := 0.0, 1.0
	for !met(high) {
		if low, high = high, 4*high; speed == 0 || !(low < farthest) {
			return false
		}
	}
	t := crossing(met, low, high)
	if math.Abs(t-1) < 0.01 {
		t = 1 // Newton's own step is exact on a face
	}
	kernel.Axpy(y, t, b.push)
	kernel.Axpy(eq, -t, b.along)
	return true
}

func normalizeMax(v []float64) {
	largest := 0.0
	for _, x := range v {
		largest = max(largest, math.Abs(x))
	}
	for i := 0; i < len(v) && largest > 0; i++ {
		v[i] /= largest
	}
}
