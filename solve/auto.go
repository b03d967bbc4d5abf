package solve

import (
	"qpssn/qp"
	"qpssn/solve/internal/core"
	"qpssn/solve/internal/friction"
	"qpssn/solve/internal/gradient"
	"qpssn/solve/internal/newton"
)

// auto tries the methods that suit the problem in turn, each from the best point so far.
var auto = core.Method{
	Name: "auto", Takes: ^qp.Class(0),
	Solve: func(r *core.Run) {
		status, message := Stalled, "no method takes "+r.Class.String()
		for _, method := range plan(r) {
			if method.Refuses(r.Class) != 0 {
				continue
			}
			if status, message = r.Try(method); status != Stalled && status != MaxIter {
				break
			}
		}
		r.Pass(status, message)
	},
}

func plan(r *core.Run) []core.Method {
	if r.Class.Has(qp.Coulomb) {
		return friction.Plan(r)
	}
	return []core.Method{newton.Newton, gradient.QPC}
}
