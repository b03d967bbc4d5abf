package factor

import (
	"slices"

	"qpssn/internal/memory"
	"qpssn/internal/panel"
	"qpssn/kernel"
)

// sweep is a forward and a backward solve as tasks for a team. Each member solves
// its own subtrees in its own vector. The panels on top are solved in member 0's,
// with their rows shared out.
type sweep struct {
	*panels
	plan    *plan
	x       []float64 // a whole right-hand side, or nil in SolveRows
	vectors [][]float64
	sums    [][panel.MaxWidth]float64

	step    func(s *sweep, member, members int)
	current panel.Panel
}

// Work implements kernel.Task.
func (s *sweep) Work(member, members int) { s.step(s, member, members) }

func (f *panels) solve(team *kernel.Team, x []float64) {
	s, n := f.sweep.begin(team, &f.whole, f.all), f.analysis.size()
	if len(x) >= manyFrom*n {
		f.solveMany(team, x)
		return
	}
	for ; len(x) > 0; x = x[n:] {
		s.x = x[:n]
		s.run(team)
	}
	s.x = nil
}

func (f *panels) solveRows(team *kernel.Team, x []float64) {
	s := f.sweep.begin(team, &f.part, f.path)
	shared := s.vectors[0]
	for _, k := range f.path {
		clear(f.columnsOf(k, shared))
	}
	for k, j := range f.analysis.rows {
		shared[j] = x[k]
	}
	s.run(team)
	for k, j := range f.analysis.rows {
		x[k] = shared[j]
	}
}

func (l *panelLayout) firstColumn(k int32) int32 { return l.rows[l.shapes[k].row] }

func (l *panelLayout) columnsOf(k int32, x []float64) []float64 {
	return x[l.firstColumn(k):][:l.shapes[k].width]
}

func (s *sweep) begin(team *kernel.Team, p *plan, forest []int32) *sweep {
	if p.members != team.Size() {
		*p = s.newPlan(forest, team.Size())
	}
	for len(s.vectors) < len(p.own) {
		s.vectors, s.sums = append(s.vectors, memory.Make[float64](s.analysis.size())), append(s.sums, [panel.MaxWidth]float64{})
	}
	s.plan = p
	return s
}

func (s *sweep) run(team *kernel.Team) {
	shared := s.vectors[0]
	for _, k := range s.plan.top {
		s.load(k, shared)
	}
	s.do(team, (*sweep).forwardSubtrees)
	for _, k := range s.plan.top {
		for _, private := range s.vectors[1:len(s.plan.own)] {
			kernel.Axpy(s.columnsOf(k, shared), 1, s.columnsOf(k, private))
		}
		s.forwardTop(team, k)
	}
	for _, k := range slices.Backward(s.plan.top) {
		s.backwardTop(team, k)
		s.store(k, shared)
	}
	s.do(team, (*sweep).backwardSubtrees)
}

func (s *sweep) do(team *kernel.Team, step func(*sweep, int, int)) {
	if len(s.plan.own) == 1 {
		step(s, 0, 1)
		return
	}
	s.step = step
	team.Do(s)
}

// load puts the right-hand side into panel k's columns of a member's vector.
func (s *sweep) load(k int32, vector []float64) {
	own := s.columnsOf(k, vector)
	if s.x == nil {
		copy(own, s.columnsOf(k, s.vectors[0]))
		return
	}
	for j, i := range s.analysis.unknown[s.firstColumn(k):][:len(own)] {
		own[j] = s.x[i]
	}
}

// store takes the solution out of panel k's columns of a member's vector.
func (s *sweep) store(k int32, vector []float64) {
	own := s.columnsOf(k, vector)
	if s.x == nil {
		copy(s.columnsOf(k, s.vectors[0]), own)
		return
	}
	for j, i := range s.analysis.unknown[s.firstColumn(k):][:len(own)] {
		s.x[i] = own[j]
	}
}

func (s *sweep) forwardSubtrees(member, _ int) {
	vector := s.vectors[member]
	if member > 0 {
		for _, k := range s.plan.top {
			clear(s.columnsOf(k, vector))
		}
	}
	for _, k := range s.plan.own[member] {
		s.load(k, vector)
	}
	for _, k := range s.plan.own[member] {
		p := s.panel(k)
		p.Forward(vector, 0, len(p.Rows))
	}
}

func (s *sweep) backwardSubtrees(member, _ int) {
	vector := s.vectors[member]
	if member > 0 {
		for _, k := range s.plan.top {
			copy(s.columnsOf(k, vector), s.columnsOf(k, s.vectors[0]))
		}
	}
	for _, k := range slices.Backward(s.plan.own[member]) {
		p := s.panel(k)
		p.Backward(signed(&p, vector), vector, 0, len(p.Rows))
		s.store(k, vector)
	}
}

// signed multiplies the panel's columns of x by their signs, and returns them.
func signed(p *panel.Panel, x []float64) []float64 {
	own := x[p.Rows[0]:][:p.Width]
	if p.Sign != nil {
		for j := range own {
			own[j] *= p.Sign[j]
		}
	}
	return own
}

// worthSharing reports whether the rows below the current panel's head repay a meeting of the team.
func (s *sweep) worthSharing() bool {
	return float64((len(s.current.Rows)-s.current.Head())*s.current.Width) > parallelEntries/8
}

// share returns a member's rows below the head of the current panel.
func (s *sweep) share(member, members int) (from, to int) {
	head, height := s.current.Head(), len(s.current.Rows)
	from, to = kernel.Share((height-head+panel.Strip-1)/panel.Strip, member, members)
	return min(head+from*panel.Strip, height), min(head+to*panel.Strip, height)
}

func (s *sweep) forwardTop(team *kernel.Team, k int32) {
	s.current = s.panel(k)
	if !s.worthSharing() {
		s.current.Forward(s.vectors[0], 0, len(s.current.Rows))
		return
	}
	s.current.Forward(s.vectors[0], 0, s.current.Head())
	s.do(team, func(s *sweep, member, members int) {
		from, to := s.share(member, members)
		s.current.Forward(s.vectors[0], from, to)
	})
}

func (s *sweep) backwardTop(team *kernel.Team, k int32) {
	s.current = s.panel(k)
	own, rest := signed(&s.current, s.vectors[0]), len(s.current.Rows)
	if s.worthSharing() {
		s.do(team, func(s *sweep, member, members int) {
			from, to := s.share(member, members)
			clear(s.sums[member][:])
			s.current.Backward(s.sums[member][:], s.vectors[0], from, to)
		})
		for member := range s.plan.own {
			kernel.Axpy(own, 1, s.sums[member][:len(own)])
		}
		rest = s.current.Head()
	}
	s.current.Backward(own, s.vectors[0], 0, rest)
}
