package core

// Status says how a solve ended.
type Status string

// The statuses; package solve describes them.
const (
	Solved     Status = "solved"
	MaxIter    Status = "max_iter"
	TimeLimit  Status = "time_limit"
	Cancelled  Status = "cancelled"
	Stalled    Status = "stalled"
	Inaccurate Status = "inaccurate"
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
	NotConvex  Status = "not_convex"
)

// Progress describes one iterate.
type Progress struct {
	Iteration int     `name:"iteration"`
	Products  int     `name:"products"`
	Residual  float64 `name:"residual"`
	Objective float64 `name:"objective"`
	Time      float64 `name:"time"`
}
