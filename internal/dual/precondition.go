package dual

import (
	"slices"

	"qpssn/factor"
	"qpssn/kernel"
)

// Preconditioner is one of those of FETI. With D = diag K and Λ = diag(BD⁻¹Bᵀ) it is
//
//	Λ⁻¹BD⁻¹·S·D⁻¹BᵀΛ⁻¹
//
// (Klawonn and Widlund 2001), whose scaling makes it blind to jumps in stiffness.
type Preconditioner int

// S is each body's Schur complement on its interface, or for Lumped just that block of K.
const (
	None Preconditioner = iota
	Lumped
	Dirichlet
)

// schur is a body's S = K_bb − K_bi·K_ii⁻¹·K_ib.
type schur struct {
	kind     Preconditioner
	boundary []int
	bb       *kernel.Symmetric
	ib       *kernel.Sparse
	ii       *factor.Factor // nil if S = K_bb

	weighted *kernel.Sparse // BD⁻¹, on the interface's rows and unknowns
	v, w, y  []float64
}

// prepare makes the body's part of a preconditioner.
func (b *body) prepare(team *kernel.Team, kind Preconditioner) error {
	if kind == None {
		b.schur = nil
		return nil
	}
	upper, entries := b.K.Upper, b.B.Start[b.Interface]
	place := slices.Repeat([]int32{-1}, upper.Rows) // on the boundary, or −1
	for _, j := range b.B.Index[:entries] {
		place[j] = 0
	}
	var boundary []int
	for j := range place {
		if place[j] == 0 {
			place[j], boundary = int32(len(boundary)), append(boundary, j)
		}
	}
	if b.schur == nil || b.schur.kind != kind || !slices.Equal(b.schur.boundary, boundary) {
		s := &schur{kind: kind, boundary: boundary, v: make([]float64, len(boundary)), w: make([]float64, len(boundary))}
		if err := s.split(team, b, place); err != nil {
			return err
		}
		b.schur = s
	}
	weighted := &kernel.Sparse{Rows: b.Interface, Cols: len(boundary), Start: b.B.Start[:b.Interface+1]}
	for k, j := range b.B.Index[:entries] {
		value := 0.0
		if stiffness := upper.Value[upper.Start[j]]; stiffness > 0 {
			value = b.B.Value[k] / stiffness
		}
		weighted.Index, weighted.Value = append(weighted.Index, place[j]), append(weighted.Value, value)
	}
	b.schur.weighted = weighted
	return nil
}

// split cuts K into its blocks, and factors the inner one.
func (s *schur) split(team *kernel.Team, b *body, place []int32) error {
	inner, count := make([]int32, len(place)), 0
	for j := range place {
		if inner[j] = -1; place[j] < 0 {
			inner[j] = int32(count)
			count++
		}
	}
	s.bb = &kernel.Symmetric{Upper: block(b.K.Upper, place, len(s.boundary))}
	if s.kind == Lumped || count == 0 {
		return nil
	}
	var is, js []int32
	var values []float64
	b.K.DoNonZero(func(i, j int, v float64) {
		if inner[i] >= 0 && place[j] >= 0 && v != 0 {
			is, js, values = append(is, inner[i]), append(js, place[j]), append(values, v)
		}
	})
	var err error
	if s.ib, err = kernel.FromTriplets(b.Name, count, len(s.boundary), is, js, values); err != nil {
		return err
	}
	ii := &kernel.Symmetric{Upper: block(b.K.Upper, inner, count)}
	analysis, err := factor.Analyze(team, ii, factor.Options{Name: b.Name})
	if err != nil {
		return err
	}
	s.y = make([]float64, count)
	s.ii, err = analysis.Semidefinite(team, ii, nil)
	return err
}

// block returns the rows and columns of a that have a place, which must keep their order.
func block(a *kernel.Sparse, place []int32, size int) *kernel.Sparse {
	part := &kernel.Sparse{Rows: size, Cols: size, Start: make([]int, 1, size+1)}
	for i := range a.Rows {
		if place[i] < 0 {
			continue
		}
		index, value := a.Row(i)
		for k, j := range index {
			if place[j] >= 0 {
				part.Index, part.Value = append(part.Index, place[j]), append(part.Value, value[k])
			}
		}
		part.Start = append(part.Start, len(part.Index))
	}
	part.Index, part.Value = slices.Clone(part.Index), slices.Clone(part.Value) // drops the spare room
	return part
}

// resist sets b.rows = BD⁻¹·S·D⁻¹Bᵀλ.
func (b *body) resist(team *kernel.Team, lambda []float64) {
	s := b.schur
	b.gather(lambda)
	clear(s.v)
	s.weighted.AddMulT(s.v, 1, b.rows[:b.Interface])
	_ = s.bb.Apply(team, s.w, s.v) // it never fails
	if s.ii != nil {
		s.ib.Mul(s.y, s.v)
		s.ii.Solve(team, s.y)
		s.ib.AddMulT(s.w, -1, s.y)
	}
	clear(b.rows)
	s.weighted.Mul(b.rows[:b.Interface], s.w)
}

// preconditioned is an operator with a Preconditioner. Pressures and multipliers with a
// compliance get only their diagonal.
type preconditioned struct {
	*operator
	inverse, plain []float64 // Λ⁻¹ on the interface, and the inverse diagonal off it
	x              []float64
}

func newPreconditioned(a *operator, pressures int) *preconditioned {
	n := a.Size()
	p := &preconditioned{a, make([]float64, n), make([]float64, n), make([]float64, n)}
	a.Diagonal(p.x)
	for i, d := range p.x {
		switch {
		case d == 0:
		case i >= n-pressures || a.compliance != nil && a.compliance.At(i, i) > 0:
			p.plain[i] = 1 / d
		default:
			p.inverse[i] = compliance / d
		}
	}
	return p
}

func (p *preconditioned) Precondition(team *kernel.Team, dst, x []float64) {
	kernel.Hadamard(p.x, x, p.inverse)
	p.through(team, dst, p.x, (*body).resist)
	for i, v := range x {
		dst[i] = dst[i]*p.inverse[i] + v*p.plain[i]
	}
}
