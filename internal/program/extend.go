package program

import (
	"math"
	"slices"
)

// Extend returns a copy of m with further unknowns, which have only these bounds, and with
// no rows of its own that stand for bounds. The caller must widen A, B, C and G to match.
func (m *Model) Extend(lower, upper []float64) *Model {
	from := m.Set
	other := m.with(&Set{
		Lower: slices.Concat(from.Lower, lower), Upper: slices.Concat(from.Upper, upper),
		blocks: from.blocks, discs: from.discs, class: from.class,
	})
	other.cuts, other.X0 = nil, nil
	return other
}

// Recession returns the bounds on a direction along which x can go for ever. A region
// counts as bounded.
func (s *Set) Recession() (lower, upper []float64) {
	lower, upper = slices.Clone(s.Lower), slices.Clone(s.Upper)
	for j := range lower {
		if !math.IsInf(lower[j], 0) {
			lower[j] = 0
		}
		if !math.IsInf(upper[j], 0) {
			upper[j] = 0
		}
	}
	for _, b := range s.blocks {
		if disc, ok := b.shape.(quadric); !ok || !math.IsInf(disc.describe().Radius, 1) {
			for _, j := range b.unknowns {
				lower[j], upper[j] = 0, 0
			}
		}
	}
	return lower, upper
}
