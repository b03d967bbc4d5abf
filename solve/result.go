package solve

import (
	"qpssn/qp"
	"qpssn/solve/internal/core"
)

// Status says how a solve ended. It is a string, the same in every language.
type Status = core.Status

// Solved is given only when the residual, computed afresh from the returned point,
// meets the tolerance or the rounding floor. With any other status the result holds
// the best point found.
const (
	Solved     = core.Solved     // "solved"
	MaxIter    = core.MaxIter    // "max_iter"
	TimeLimit  = core.TimeLimit  // "time_limit"
	Cancelled  = core.Cancelled  // "cancelled"
	Stalled    = core.Stalled    // "stalled": the method makes no more progress
	Inaccurate = core.Inaccurate // "inaccurate": a paper's own rule stopped it early
	Infeasible = core.Infeasible // "infeasible"
	Unbounded  = core.Unbounded  // "unbounded"
	NotConvex  = core.NotConvex  // "not_convex"
)

// Progress describes one iterate: its Iteration, the Products so far, its Residual
// and Objective as the method sees them, and the Time since the start in seconds.
type Progress = core.Progress

// Report is what every result says about its solve.
type Report struct {
	Status Status `name:"status"`
	// Message explains a status other than Solved.
	Message string `name:"message"`
	// Method is what ran. Several, in turn, are joined by "+".
	Method   string  `name:"method"`
	Residual float64 `name:"residual"`

	Iterations int `name:"iterations"`
	// Products counts all products with A or solves with K, set-up included.
	Products       int `name:"products"`
	Factorizations int `name:"factorizations"`
	// Counts holds finer counts by name, such as "setup_products" and "check_products".
	Counts map[string]int `name:"counts"`

	// History holds the iterates, evenly thinned if there are thousands.
	History []Progress `name:"history"`
	// Timings holds seconds by phase: always "total", and "analyse", "factor" and
	// "iterate" where they occur.
	Timings map[string]float64 `name:"timings"`
}

// Result is the answer to a qp.Problem.
type Result struct {
	Report

	X           []float64      `name:"x"`
	Objective   float64        `name:"objective"`
	Multipliers qp.Multipliers `name:"multipliers"`
	// Certificate proves the status Infeasible or Unbounded.
	Certificate qp.Certificate `name:"certificate"`
}
