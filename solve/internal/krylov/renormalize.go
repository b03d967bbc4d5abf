package krylov

import "math"

// ChangeWidely is Change for an S that can shrink by many orders. It adjusts RowScale to keep
// the rows of Ĉ near length 1, so that ε stays negligible beside them.
func (p *Projector) ChangeWidely(scale []float64, blocks Blocks) {
	p.Change(scale, blocks)
	upper, drifted := p.gram.Upper, false
	for i := range p.sum {
		p.sum[i] = 1
		// A row of fixed unknowns has no length, and one that has shrunk too far is as good as that.
		if square := upper.Value[upper.Start[i]]; square > 100 || square < 0.01 && square > 1.001*Epsilon {
			p.sum[i], drifted = 1/math.Sqrt(square), true
		}
		p.RowScale[i] *= p.sum[i]
	}
	for k, i := range p.columns.Index {
		p.columns.Value[k] *= p.sum[i]
	}
	if clear(p.sum); drifted {
		p.Change(scale, blocks)
	}
}
