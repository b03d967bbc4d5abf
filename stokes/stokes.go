// Package stokes solves Stokes flow with stick-slip walls, through its dual problem in
// the wall forces and the pressure.
package stokes

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"qpssn/contact"
	"qpssn/internal/dual"
	"qpssn/internal/fault"
	"qpssn/internal/patch"
	"qpssn/internal/vet"
	"qpssn/kernel"
	"qpssn/solve"
)

// Problem is
//
//	Au + Bᵀp + Nᵀλn + Tᵀλt + Cᵀμ = f,  Bu − Ep = divergence,  Nu = 0,  Cu = d.
//
// At each wall node, with the slip s = Tu − offset, the fluid sticks while ‖λt‖ ≤ g, and
// otherwise λt = (g/‖s‖ + κ)·s. Only A, B and F are needed. A field with one item stands for
// that value at every node, and an empty field is as if left out. The tags give each field's
// name in the other languages.
type Problem struct {
	// A is the viscous matrix, whole or as either triangle. It may be singular.
	A mat.Matrix `name:"A"`
	// B is minus the divergence, with a row for each pressure.
	B mat.Matrix `name:"B"`
	F []float64  `name:"f"`

	// N has a row for each wall node. T is one such matrix in 2D, and two in 3D.
	N mat.Matrix   `name:"N"`
	T []mat.Matrix `name:"T"`
	// SlipBound is g and Adhesion is κ, each times the node's share of the wall.
	SlipBound []float64 `name:"slip_bound"`
	Adhesion  []float64 `name:"adhesion"`
	// Offset is the wall's own tangential velocity, a row a node.
	Offset [][]float64 `name:"offset"`

	// Divergence is what prescribed velocities leave on the right of Bu once they are eliminated.
	Divergence []float64 `name:"divergence"`
	// E is symmetric and semidefinite: a stabilization, or what condensed bubbles leave.
	E mat.Matrix `name:"E"`

	// C and D are the equalities Cu = d.
	C mat.Matrix `name:"C"`
	D []float64  `name:"d"`
}

// Result is the answer to a Problem.
type Result struct {
	// Report has a Message even when solved, if the walls of a closed domain leak.
	solve.Report

	U []float64 `name:"u"`
	// Pressure adds up to zero in each closed vessel, where it is fixed only up to a constant.
	Pressure []float64 `name:"pressure"`
	// Normal and Tangent are the nodal forces λn and λt; Tangent has a row a node.
	Normal  []float64   `name:"normal"`
	Tangent [][]float64 `name:"tangent"`
	// State is contact.Stick or contact.Slip.
	State []contact.State `name:"state"`
	// Slip is Tu − offset, a row a node.
	Slip [][]float64 `name:"slip"`
	// Reactions is μ, the force of each equality.
	Reactions []float64 `name:"reactions"`
	// Objective is that of the dual problem.
	Objective float64 `name:"objective"`
}

// Solve solves a problem once. An error means bad input: a problem that was not solved
// has a result, whose status says why.
func Solve(p Problem, o solve.Options) (*Result, error) {
	s, err := NewSolver(p)
	if err != nil {
		return nil, err
	}
	return s.Solve(o)
}

// Solver solves a series of time steps. Its first solve factors A. Later ones reuse the
// factor and start from the last solution. A call while another is running returns an error.
type Solver struct {
	busy    sync.Mutex
	problem Problem // with checked copies of the matrices
	rows    *dual.Conditions
	dual    dual.Solver
}

// NewSolver checks a problem and keeps a copy of it.
func NewSolver(p Problem) (*Solver, error) {
	s := &Solver{}
	if err := s.Update(p); err != nil {
		return nil, err
	}
	return s, nil
}

// Update replaces each part of the problem that is not nil in changes. An empty slice or a
// matrix without rows removes its part. After an error nothing has changed.
func (s *Solver) Update(changes Problem) (err error) {
	if !s.busy.TryLock() {
		return fault.ErrBusy
	}
	defer s.busy.Unlock()
	defer fault.Recover(&err)
	return s.set(patch.Merge(s.problem, changes))
}

func (s *Solver) set(p Problem) error {
	if p.A == nil || p.B == nil {
		return fault.Input("A and B are both needed")
	}
	a, err := kernel.NewSymmetric("A", p.A)
	if err != nil {
		return err
	}
	var c vet.Checker
	n := a.Size()
	f, b := c.Required("f", p.F, n, "unknown"), c.Rows("B", p.B, n)
	divergence := c.Vector("divergence", p.Divergence, b.Rows, "row of B", 0, vet.Finite)
	e := checkStabilization(&c, p.E, b.Rows)
	rows := dual.CheckConditions(&c, dual.Given{
		Wall: true, N: p.N, T: p.T, SlipBound: p.SlipBound, Adhesion: p.Adhesion, Offset: p.Offset, C: p.C, D: p.D,
	}, n)
	if c.Err != nil {
		return c.Err
	}
	compliance := rows.Compliance
	if p.E = nil; e != nil {
		p.E = e
	} else {
		compliance = slices.Concat(compliance, make([]float64, b.Rows))
	}
	s.dual.Set(dual.Problem{
		Bodies: dual.Whole("A", a, nil, f, kernel.Stack(n, rows.B, b)), Law: rows.Law,
		Side: slices.Concat(rows.Side, divergence), Compliance: dual.Diagonal(compliance, e), Pressures: b.Rows,
	})
	p.A, p.B = a, b
	p.N, p.T, p.C = rows.Matrices()
	s.problem, s.rows = p, rows
	return nil
}

// checkStabilization returns E, or nil if it is left out.
func checkStabilization(c *vet.Checker, m mat.Matrix, pressures int) *kernel.Symmetric {
	if m == nil {
		return nil
	}
	if rows, _ := m.Dims(); rows == 0 {
		return nil
	}
	e, err := kernel.NewSymmetric("E", m)
	if c.Keep(err); err != nil {
		return nil
	}
	if e.Size() != pressures {
		c.Fail("E is %d×%[1]d: it needs %d rows, one for each row of B", e.Size(), pressures)
	}
	for i := range e.Size() {
		if e.At(i, i) < 0 {
			c.Fail("%v is %v: E must be positive semidefinite, as in Bu − Ep = divergence", fault.Entry("E", i, i), e.At(i, i))
		}
	}
	return e
}

// Solve solves the problem as it now stands.
func (s *Solver) Solve(o solve.Options) (result *Result, err error) {
	if !s.busy.TryLock() {
		return nil, fault.ErrBusy
	}
	defer s.busy.Unlock()
	defer fault.Recover(&err)

	solution, err := s.dual.Solve(o)
	if err != nil {
		return nil, err
	}
	result = &Result{
		Report: solution.Report, U: solution.U[0], Pressure: solution.Lambda[s.rows.B.Rows:],
		State: dual.Convert[contact.State](solution.States), Objective: solution.Objective,
	}
	result.Normal, result.Tangent, result.Reactions = s.rows.Forces(solution.Lambda)
	result.Slip = s.rows.Slip(func(dst []float64, t *kernel.Sparse) { t.Mul(dst, result.U) })
	if solution.Motion != nil {
		result.Message = "the walls cannot hold the load: the fluid would speed up without end"
	}
	return result, nil
}
