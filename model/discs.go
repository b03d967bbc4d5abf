package model

import (
	"math"

	"qpssn/qp"
)

// discs is Example 7.1 of Kučera (2008). Unknown i shares its disc with unknown
// i+6: only that pairing gives the printed active set.
var discs = recipe{
	name:        "discs",
	description: "twelve unknowns in six discs of very different radii",
	unknowns:    func(values) float64 { return 12 },
	build:       buildDiscs,
}

func buildDiscs(values) (any, Mesh) {
	unconstrained := []float64{2, 1, 0.5, 0, 0, 11, 1e-5, -1, math.Sqrt2, -0.1, 4.1e-4, 143}
	n := len(unconstrained)
	a := newBands(n, 3)
	for i := range n {
		a.addRow(4)
		for j := i + 1; j <= i+2 && j < n; j++ {
			a.add(j, -1)
		}
	}
	p := qp.Problem{A: a.Symmetric, B: make([]float64, n), Radii: []float64{2, 1, 0.5, 2, 1e-3, 154}}
	a.DoNonZero(func(i, j int, v float64) { p.B[i] += v * unconstrained[j] })
	for i := range n / 2 {
		p.Discs = append(p.Discs, []int{i, i + n/2})
	}
	return p, Mesh{}
}
