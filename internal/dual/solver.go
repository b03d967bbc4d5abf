package dual

import (
	"cmp"
	"math"
	"slices"

	"qpssn/internal/watch"
	"qpssn/kernel"
	"qpssn/qp"
	"qpssn/solve"
)

// Problem is Ku + Bᵀλ = f, with a law between λ and Bu − c. It has been checked.
type Problem struct {
	Bodies []Body
	Law    Law
	// Side is c, with an entry for each multiplier that this process owns.
	Side []float64
	// Compliance, which may be nil, is the E that makes the conditions Bu − Eλ = c.
	Compliance *kernel.Symmetric
	// Pressures is the number of multipliers, at the end, that are pressures.
	Pressures int

	// Exchange is nil for a single process.
	Exchange       Exchange
	Preconditioner Preconditioner
}

// Solution is the answer to a Problem.
type Solution struct {
	solve.Report
	Objective float64
	// U has a vector for each body.
	U      [][]float64
	Lambda []float64
	States []string
	// Motion, for the status Infeasible, is a rigid motion of each body that nothing resists.
	Motion [][]float64
}

// Solver keeps the factors and the last solution of a series of problems.
type Solver struct {
	problem Problem
	bodies  []*body

	// As of the last solve:
	a        *operator
	loads    [][]float64
	response []float64 // S·BK⁺f
	terms    []float64 // S·|B|·|K⁺f|
	qp       *solve.Solver
}

// Set replaces the problem. Matrices must be new values to count as changed.
func (s *Solver) Set(p Problem) {
	bodies := make([]*body, len(p.Bodies))
	for k, b := range p.Bodies {
		var old *body
		if k < len(s.bodies) {
			old = s.bodies[k]
		}
		bodies[k] = newBody(b, old)
	}
	if p.Preconditioner != s.problem.Preconditioner || !sameCompliance(p.Compliance, s.problem.Compliance) ||
		!slices.EqualFunc(bodies, s.bodies, (*body).sameOperator) {
		s.a = nil // lets go of the old factors before new ones are made
		if s.qp != nil && s.qp.Update(qp.Problem{A: kernel.Func(len(s.response), nil)}) != nil {
			s.qp = nil
		}
	}
	s.problem, s.bodies = p, bodies
}

func sameCompliance(a, b *kernel.Symmetric) bool {
	return a == b || a != nil && b != nil && sameMatrix(a.Upper, b.Upper)
}

func sameMatrix(a, b *kernel.Sparse) bool {
	return slices.Equal(a.Start, b.Start) && slices.Equal(a.Index, b.Index) && slices.Equal(a.Value, b.Value)
}

// Solve solves the problem as it now stands.
func (s *Solver) Solve(o solve.Options) (*Solution, error) {
	if err := s.agree(o.Check(s.sample())); err != nil {
		return nil, err
	}
	clock := watch.Start(o.Threads, o.TimeLimit, o.Interrupt)
	defer clock.Team.Close()
	factorizations, err := s.factorize(clock)
	if err = s.agree(err); err != nil {
		return s.unsolved(o, clock, err)
	}
	result, err := s.forces(o, clock)
	if err != nil {
		return nil, err
	}
	result.Factorizations += factorizations
	for phase, seconds := range clock.Timings {
		result.Timings[phase] += seconds
	}
	result.Timings["total"] = clock.Elapsed()
	return s.recover(clock.Team, result, cmp.Or(o.Tol, 1e-8))
}

// forces solves the dual problem. It starts with the far gaps cut short, and lets them out
// for as long as one of them closes.
func (s *Solver) forces(o solve.Options, clock *watch.Watch) (*solve.Result, error) {
	earlier := 0 // products
	for reach, limit := far, o.TimeLimit; ; reach *= far {
		solves, cut, err := s.dualize(clock.Team, reach)
		if err != nil {
			s.a = nil // it is half made
			return nil, err
		}
		if limit > 0 {
			o.TimeLimit = max(limit-clock.Elapsed(), math.SmallestNonzeroFloat64)
		}
		result, err := s.qp.Solve(o)
		if err != nil {
			return nil, err
		}
		result.Products += solves + earlier
		result.Counts["setup_products"] += solves + earlier
		if !s.tooShort(result, cut) {
			return result, nil
		}
		earlier = result.Products
	}
}

// sample returns a dual problem of one node, for checking options before the factorization.
func (s *Solver) sample() qp.Problem {
	law := s.problem.Law
	law = law.Part(make([]int, min(law.Nodes, 1)))
	p := qp.Problem{A: kernel.Func(law.Width(), nil), B: []float64{0}}
	law.Constrain(&p, law.Width())
	return p
}

// dualize brings the dual problem up to date. It returns the number of solves with K it took,
// and the rows whose gaps it cut to the given reach.
func (s *Solver) dualize(team *kernel.Team, reach float64) (solves int, cut []int, err error) {
	var changes qp.Problem
	if changes.A, err = s.renewOperator(); err != nil {
		return 0, nil, err
	}
	if err := s.checkInflow(); err != nil {
		return 0, nil, err
	}
	solves = s.applyLoads(team)
	changes.B, cut = s.rightHandSide(reach)
	if solves > 0 {
		changes.C, changes.D, err = s.a.equilibrium()
	}
	s.problem.Law.Constrain(&changes, s.a.Size())
	switch {
	case err != nil:
	case s.qp == nil:
		s.qp, err = solve.NewSolver(changes)
	default:
		err = s.qp.Update(changes)
	}
	return solves, cut, s.agree(err)
}

// renewOperator returns a new dual operator, or nil if the last one holds on every process.
func (s *Solver) renewOperator() (kernel.Operator, error) {
	p := s.problem
	scale := p.Law.scale(len(p.Side))
	if !s.any(s.a == nil || !slices.Equal(scale, s.a.scale)) {
		s.a.connect(s.bodies, p.Exchange)
		return nil, nil
	}
	s.a, s.loads = newOperator(s.bodies, p.Exchange, scale), nil
	s.a.compliance = p.Compliance
	var a kernel.Operator = s.a
	if p.Preconditioner != None {
		a = newPreconditioned(s.a, p.Preconditioner, p.Pressures)
	}
	return a, s.findVessels()
}

// applyLoads finds the response to f, unless it is known. It returns the number of solves with K.
func (s *Solver) applyLoads(team *kernel.Team) (solves int) {
	if !s.any(!slices.EqualFunc(s.loads, s.bodies, func(f []float64, b *body) bool { return slices.Equal(f, b.F) })) {
		return 0
	}
	s.loads, s.response, s.terms = nil, make([]float64, s.a.Size()), make([]float64, s.a.Size())
	s.a.through(team, s.response, s.response, (*body).displace)
	s.a.through(team, s.terms, s.terms, (*body).sizeOfTerms)
	for _, b := range s.bodies {
		s.loads = append(s.loads, b.F)
	}
	return 1
}

// rightHandSide returns b = S·(BK⁺f − c), and the rows whose gaps it cut to the given reach.
func (s *Solver) rightHandSide(reach float64) (b []float64, cut []int) {
	a := s.a
	a.side, cut = s.withinReach(reach)
	kernel.Hadamard(a.side, a.side, a.scale)
	b, a.cancelled = make([]float64, a.Size()), slices.Clone(s.terms)
	for i, c := range a.side {
		b[i] = s.response[i] - c
		a.cancelled[i] += math.Abs(c)
	}
	return b, cut
}
