package core

import (
	"qpssn/internal/ability"
	"qpssn/internal/program"
)

// judge replaces a measure that passes by the operator's own, if that fails. The operator's
// may depend on the units, so it has no say in the earlier iterations.
func (r *Run) judge(p program.Point, measure program.Measure) program.Measure {
	if a, ok := r.A.(ability.Judge); ok && r.outer && measure.Meets(r.tol) {
		residual, floor := a.Judge(p.X, p.Grad)
		if own := (program.Measure{Residual: residual, Floor: floor, Scale: measure.Scale * measure.Residual / residual}); !own.Meets(r.tol) {
			return own
		}
	}
	return measure
}
