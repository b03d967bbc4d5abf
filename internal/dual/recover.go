package dual

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"qpssn/internal/watch"
	"qpssn/kernel"
	"qpssn/solve"
)

// recover turns the dual solution into forces and displacements. The check of that solution
// has left K⁺(f − Bᵀλ) in each body, and the rigid motion is the equalities' multiplier.
func (s *Solver) recover(result *solve.Result, tol float64) (*Solution, error) {
	out := &Solution{Report: result.Report, Objective: result.Objective, Lambda: make([]float64, len(result.X))}
	kernel.Hadamard(out.Lambda, result.X, s.a.scale)
	s.centrePressure(out.Lambda)
	out.U = s.a.rigidMotion(result.Multipliers.Eq)
	for k, b := range s.bodies {
		kernel.Axpy(out.U[k], 1, b.u)
	}
	if imbalance := s.imbalance(out.U, result.X); out.Status == solve.Solved && !(imbalance <= tol) {
		out.Status, out.Residual = solve.Stalled, max(out.Residual, imbalance)
		out.Message = fmt.Sprintf("the factor of K leaves a relative error of %.1e in the balance of forces: K is too ill conditioned", imbalance)
	}
	if result.Status == solve.Infeasible && len(result.Certificate.Eq) > 0 {
		out.Motion = s.a.rigidMotion(result.Certificate.Eq)
	}
	law := s.problem.Law
	var slip []float64
	if s.any(law.FrictionLaw != nil) {
		jump := s.jump(out.U)
		for i := range law.Nodes {
			slip = append(slip, Length(jump[i*law.Width()+1:(i+1)*law.Width()]))
		}
	}
	var err error
	out.States, err = law.States(result.X, slip)
	return out, s.agree(err)
}

// imbalance checks the factors against K itself. It returns ‖Ku + Bᵀλ − f‖, less what rounding
// explains, relative to the forces and in the norm of (diag K)⁻¹.
func (s *Solver) imbalance(u [][]float64, x []float64) float64 {
	s.a.through(nil, make([]float64, len(x)), x, func(b *body, _ *kernel.Team, lambda []float64) {
		b.gather(lambda)
		clear(b.u)
		b.B.AddMulT(b.u, 1, b.rows)
	})
	var left, forces, rounding float64
	for k, b := range s.bodies {
		ku, upper := make([]float64, len(b.u)), b.K.Upper
		_ = b.K.Apply(nil, ku, u[k]) // it never fails
		for i, reaction := range b.u {
			if d := upper.Value[upper.Start[i]]; d > 0 {
				left += (ku[i] + reaction - b.F[i]) * (ku[i] + reaction - b.F[i]) / d
				forces += (reaction*reaction + b.F[i]*b.F[i]) / d
				rounding += d * u[k][i] * u[k][i]
			}
		}
	}
	excess := math.Sqrt(s.sum(left)) - backwardError*math.Sqrt(s.sum(rounding))
	if forces = math.Sqrt(s.sum(forces)); excess <= 0 {
		return 0
	}
	return excess / forces
}

// backwardError is what a sound factorization and its null vectors may leave, relative to Ku's terms.
const backwardError = 1e-11

// jump returns Bu − c, for a vector u of each body.
func (s *Solver) jump(u [][]float64) []float64 {
	side := s.problem.Side
	a, jump := newOperator(s.bodies, s.problem.Exchange, Law{}.scale(len(side))), make([]float64, len(side))
	for k, b := range s.bodies {
		b.B.Mul(b.rows, u[k])
	}
	a.through(nil, jump, jump, func(*body, *kernel.Team, []float64) {})
	kernel.Axpy(jump, -1, side)
	return jump
}

// unsolved is the outcome of a factorization that ended with err.
func (s *Solver) unsolved(o solve.Options, clock *watch.Watch, err error) (*Solution, error) {
	status := solve.Cancelled
	if errors.Is(err, watch.ErrTimeLimit) {
		status = solve.TimeLimit
	} else if !errors.Is(err, watch.ErrCancelled) {
		return nil, err
	}
	clock.Timings["total"] = clock.Elapsed()
	out := &Solution{Lambda: make([]float64, len(s.problem.Side)), States: slices.Repeat([]string{Open}, s.problem.Law.Nodes)}
	out.Report = solve.Report{
		Status: status, Message: err.Error() + " before K was factored", Method: cmp.Or(o.Method, "auto"),
		Residual: math.Inf(1), Counts: map[string]int{}, Timings: clock.Timings,
	}
	for _, b := range s.bodies {
		out.U = append(out.U, make([]float64, len(b.F)))
	}
	return out, nil
}
