package ipm

import (
	"math"
	"slices"

	"qpssn/kernel"
)

const (
	// wall is the stiffness, relative to its unknowns' own, that holds an active disc on its boundary.
	wall = 1e6
	// chords limits the Newton steps that share a factorization.
	chords = 6
)

// finish takes Newton steps from the guess of the active set, and corrects that guess by the
// signs of the slacks and multipliers. It reports whether it found the solution. It gives up
// after that many rounds, or when the corrections stop shrinking.
func (s *state) finish(rounds int) bool {
	before := math.MaxInt32
	for range rounds {
		converged := s.solveFace()
		changes := s.reclassify()
		if !s.offer() {
			return true
		}
		if changes == 0 && converged || changes > before*2/3+2 {
			break
		}
		before = changes
	}
	return false
}

// tryFinish is finish from an interior iterate, to which it returns if it fails.
func (s *state) tryFinish(rounds int) bool {
	x, y, soft := slices.Clone(s.point.X), slices.Clone(s.y), s.sys.soft
	active := slices.Clone(s.pairs.active)
	if s.finish(rounds) {
		return true
	}
	copy(s.point.X, x)
	copy(s.y, y)
	copy(s.pairs.active, active)
	s.sys.soft = soft
	s.evaluate()
	return false
}

// solveFace solves the problem in which the active constraints are equalities and the others
// are left out. Where that has many solutions, the regularization picks one nearby.
func (s *state) solveFace() (converged bool) {
	sys := s.sys
	s.evaluateFace()
	clear(sys.extra)
	for k, j := range s.pairs.place {
		if s.pairs.active[k] == (k < s.pairs.bounds) {
			sys.extra[j] = math.Inf(1)
		}
	}
	for k := range s.cones {
		s.holdDisc(&s.cones[k])
	}
	s.fill(sys.extra, math.Inf(1))
	stiffness := s.stiffness()
	if s.degree() == 0 && s.size == s.least[0] { // x has no size yet
		length, force := s.guessScales()
		if stiffness = force / length; slices.Max(sys.diagonal) > 0 {
			stiffness = min(max(stiffness, 1), 1e4)
		}
		s.size = max(s.force/stiffness, s.primal)
		s.force = s.size * stiffness
	}
	sys.factorize(stiffness)

	for k, before := 0, math.Inf(1); k < chords; k++ {
		goal := [2]float64{s.noise(), epsilon * s.size}
		left := math.Hypot(s.dual/goal[0], s.primal/goal[1])
		if left < 8 || k > 1 && !(left < 0.2*before) {
			return left < 100
		}
		before = left
		for i, v := range s.residual {
			s.rhs[i] = -v
		}
		sys.solveRoughly(s.d, s.rhs)
		gain := max(1e-6*left, 4)
		sys.refine(s.d, s.rhs, [2]float64{gain * goal[0], gain * goal[1]})
		for i, extra := range sys.extra {
			if math.IsInf(extra, 1) {
				s.d[i] = 0
			}
		}
		kernel.Axpy(s.point.X, 1, s.d[:s.n])
		kernel.Axpy(s.y, 1, s.d[s.n:])
		s.evaluateFace()
		if k == 0 && s.misfits() > 0 && len(s.cones) == 0 {
			return false
		}
	}
	return false
}

// evaluateFace puts x on the active bounds and discs, and finds the residual of the face's equations.
func (s *state) evaluateFace() {
	p := &s.pairs
	for k, j := range p.place {
		if k < p.bounds && p.active[k] {
			s.values[j] = p.sign[k] * p.side[k]
		} else if k >= p.bounds && !p.active[k] {
			s.y[int(j)-s.n] = 0
		}
	}
	for k := range s.cones {
		if c := &s.cones[k]; c.active {
			c.touch(s.values)
		}
	}
	s.evaluateRows()
	for k, j := range p.place {
		switch {
		case !p.active[k]:
		case k < p.bounds:
			p.dz[k], s.residual[j] = -p.sign[k]*s.residual[j], 0
		default:
			p.dz[k], s.residual[j] = s.y[int(j)-s.n], -p.slack(k, s.values)
		}
	}
	for k := range s.cones {
		if c := &s.cones[k]; c.active {
			c.resist(s.residual, s.scratch)
		}
	}
	s.fill(s.residual, 0)
	s.dual, s.primal = norm(s.residual[:s.n], s.sys.inverse), norm(s.residual[s.n:], s.sys.inverse[s.n:])
}

// touch moves x along the ray from the center to the boundary, and keeps M(x − center) as the aim.
func (c *cone) touch(x []float64) {
	u := c.vector(aim)[1:]
	c.gather(u, x, c.Center)
	length := math.Sqrt(dot(u, u))
	if c.active = length > 0; !c.active {
		return
	}
	for b, j := range c.Unknowns {
		center := 0.0
		if c.Center != nil {
			center = c.Center[b]
		}
		x[j], u[b] = center+(x[j]-center)/length, u[b]/length
	}
}

// resist finds the multiplier that takes the normal part out of the gradient.
func (c *cone) resist(gradient, normal []float64) {
	u, along := c.vector(aim)[1:], 0.0
	normal = normal[:len(u)]
	for b, j := range c.Unknowns {
		normal[b] = c.pull(u, b)
		along += normal[b] * gradient[j]
	}
	c.force = -along / dot(normal, normal)
	for b, j := range c.Unknowns {
		gradient[j] += c.force * normal[b]
	}
}

// holdDisc puts the curvature of an active disc, and a wall across its normal, into the system.
func (s *state) holdDisc(c *cone) {
	u := c.vector(aim)[1:]
	if !c.active {
		clear(u)
		c.setBlock(s.sys, 0, 0, u, s.scratch)
		return
	}
	square := 0.0
	for b := range u {
		square += c.pull(u, b) * c.pull(u, b)
	}
	j, curvature := c.Unknowns[0], max(c.force, 0)
	c.setBlock(s.sys, curvature, wall*(curvature+(s.sys.unit[j]*s.force/s.size+s.sys.diagonal[j])/square), u, s.scratch)
}

// misfit reports whether pair k is violated, or active with a multiplier of the wrong sign.
func (s *state) misfit(k int) bool {
	p := &s.pairs
	if p.active[k] {
		return p.dz[k] < 0 && p.dz[k]/s.scaleOf(k) < -1e-13*s.force
	}
	slack := p.slack(k, s.values)
	return slack < 0 && slack*s.scaleOf(k) < -4*epsilon*s.size
}

func (s *state) misfits() (count int) {
	for k := range s.pairs.place {
		if s.misfit(k) {
			count++
		}
	}
	return count
}

// reclassify corrects the guess of the active set, and returns the number of corrections.
func (s *state) reclassify() (changes int) {
	p := &s.pairs
	for k := range p.place {
		if s.misfit(k) {
			p.active[k] = !p.active[k]
			changes++
		}
	}
	for k := range s.cones {
		c := &s.cones[k]
		u := s.scratch[:len(c.Unknowns)]
		c.gather(u, s.values, c.Center)
		if c.active && c.force < -1e-13*s.force*c.size || !c.active && dot(u, u) > 1+16*epsilon {
			c.active = !c.active
			changes++
		}
	}
	return changes
}

// offer hands the point of the finish to the run, and reports whether to go on.
func (s *state) offer() bool {
	p := s.point
	for i, z := range p.Ineq {
		p.Ineq[i] = max(z, 0)
	}
	// Relative to itself nothing near zero is accurate, so zero has to be tried as it is.
	if norm(p.X, s.sys.unit) < s.least[0] || norm(s.r.B, s.sys.inverse) == 0 {
		q := s.r.NewPoint()
		if q.CopyFrom(p); norm(p.X, s.sys.unit) < s.least[0] {
			clear(q.X)
			s.r.Gradient(q.Grad, q.X)
		} else {
			clear(q.Eq)
			clear(q.Ineq)
		}
		if s.r.Gauge.Measure(q).Meets(s.r.Tol()) {
			p = q
		}
	}
	return s.r.Next(p)
}

// guessFromStart takes the active set from the start: what is violated, or nearly tight and pressed on.
func (s *state) guessFromStart() {
	length, force := s.guessScales()
	s.least = [2]float64{1e-18 * length, 1e-18 * force}
	s.evaluateRows()
	p, step := &s.pairs, min(s.size/s.force, 1)
	// Without the multipliers of its tight rows, the gradient tells nothing.
	blind := len(s.y) > 0 && kernel.Norm(s.y) == 0 && (len(s.point.Eq) > 0 || s.touchesRow())
	if blind {
		step = 0
	}
	for k, j := range p.place {
		scale, pressure := s.scaleOf(k), -p.sign[k]*s.residual[j]
		if k >= p.bounds {
			pressure = s.y[int(j)-s.n]
		}
		slack := p.slack(k, s.values) * scale
		p.active[k] = slack <= 1e-12*s.size && (pressure >= 0 || blind) || slack < step*pressure/scale
		if k > 0 && k < p.bounds && p.place[k-1] == j && p.active[k-1] {
			p.active[k] = false
		}
	}
	for k := range s.cones {
		c := &s.cones[k]
		u := c.vector(aim)[1:]
		c.gather(u, s.values, c.Center)
		if dot(u, u) > 1-1e-10 {
			c.resist(s.residual, s.scratch)
			c.active = c.force >= 0 || blind
		}
	}
}

func (s *state) touchesRow() bool {
	for k := s.pairs.bounds; k < len(s.pairs.place); k++ {
		if s.pairs.slack(k, s.values)*s.scaleOf(k) <= 1e-12*s.size {
			return true
		}
	}
	return false
}
