package dual

import (
	"math"
	"slices"

	"qpssn/internal/ability"
	"qpssn/internal/fault"
	"qpssn/kernel"
	"qpssn/qp"
	"qpssn/solve"
)

// Diagonal returns the matrix with the given diagonal, followed by the block last, which
// may be nil. It returns nil if all that is zero.
func Diagonal(diagonal []float64, last *kernel.Symmetric) *kernel.Symmetric {
	if last == nil && !slices.ContainsFunc(diagonal, func(v float64) bool { return v != 0 }) {
		return nil
	}
	upper := &kernel.Sparse{Start: []int{0}, Value: slices.Clone(diagonal)}
	for i := range diagonal {
		upper.Start, upper.Index = append(upper.Start, i+1), append(upper.Index, int32(i))
	}
	if last != nil {
		for _, end := range last.Upper.Start[1:] {
			upper.Start = append(upper.Start, len(diagonal)+end)
		}
		for _, j := range last.Upper.Index {
			upper.Index = append(upper.Index, int32(len(diagonal))+j)
		}
		upper.Value = append(upper.Value, last.Upper.Value...)
	}
	upper.Rows, upper.Cols = len(upper.Start)-1, len(upper.Start)-1
	return &kernel.Symmetric{Upper: upper}
}

// constantPressure returns multipliers z with all pressures 1 and Bᵀz = 0, or nil if there
// are none. They exist in a closed domain, where the walls can carry any constant pressure.
func (s *Solver) constantPressure() ([]float64, error) {
	p, size := s.problem, s.a.Size()
	if !s.any(p.Pressures > 0) {
		return nil, nil
	}
	lower, upper := slices.Repeat([]float64{math.Inf(-1)}, size), slices.Repeat([]float64{math.Inf(1)}, size)
	for i := range size {
		if i >= size-p.Pressures {
			lower[i], upper[i] = 1, 1
		} else if i < p.Law.Nodes*p.Law.Width() && i%p.Law.Width() > 0 {
			lower[i], upper[i] = 0, 0
		}
	}
	forces := &netForces{s.a, make([]float64, size)}
	s.a.Diagonal(forces.diagonal)
	least, err := solve.Solve(
		qp.Problem{A: forces, B: make([]float64, size), Lower: lower, Upper: upper},
		solve.Options{Method: "newton", Tol: 1e-12, MaxIter: 10, Threads: 1})
	if err != nil {
		return nil, err
	}
	pressures := 0.0
	for _, d := range forces.diagonal[size-p.Pressures:] {
		pressures += d
	}
	if least.Objective > 1e-15*s.sum(pressures) {
		return nil, nil
	}
	return least.X, nil
}

// netForces is the dual operator with diag K in place of K. It has the same null space.
type netForces struct {
	a        *operator
	diagonal []float64
}

func (n *netForces) Size() int              { return n.a.Size() }
func (n *netForces) Diagonal(dst []float64) { copy(dst, n.diagonal) }
func (n *netForces) Peers() ability.Peers   { return n.a.Peers() }

func (n *netForces) Apply(team *kernel.Team, dst, x []float64) error {
	n.a.through(team, dst, x, func(b *body, _ *kernel.Team, lambda []float64) {
		b.gather(lambda)
		clear(b.x)
		b.onRows.AddMulT(b.x, 1, b.rows)
		for k, j := range b.touched {
			if stiffness := b.K.Upper.Value[b.K.Upper.Start[j]]; stiffness > 0 {
				b.x[k] *= compliance / stiffness
			}
		}
		b.onRows.Mul(b.rows, b.x)
	})
	n.a.comply(dst, x)
	return nil
}

// checkInflow refuses a net flow into a closed domain.
func (s *Solver) checkInflow() error {
	if s.constant == nil {
		return nil
	}
	terms := 0.0
	for i, z := range s.constant {
		terms += math.Abs(z * s.problem.Side[i])
	}
	if net := s.sum(kernel.Dot(s.constant, s.problem.Side)); math.Abs(net) > 1e-9*s.sum(terms) {
		return fault.Input("the domain is closed, but the prescribed velocities and divergence bring a net flow of %.3g: make them balance, or leave an outlet free", math.Abs(net))
	}
	return nil
}

// centrePressure gives a pressure that is fixed only up to a constant the mean zero.
func (s *Solver) centrePressure(lambda []float64) {
	if s.constant == nil {
		return
	}
	total, count := 0.0, s.problem.Pressures
	for _, p := range lambda[len(lambda)-count:] {
		total += p
	}
	kernel.Axpy(lambda, -s.sum(total)/s.sum(float64(count)), s.constant)
}
