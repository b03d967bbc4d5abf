package qp

import (
	"math"
	"slices"

	"qpssn/kernel"
)

// Units make unknowns and rows of different kinds comparable. They are a scaling of the
// problem that is never applied to it: norms and regularizations are weighted instead.
type Units struct {
	// Weight is W: √W·x has the same units in every entry, and so has a force over √W.
	// It is positive, and level on each block, so discs stay round.
	Weight []float64
	// Row holds the lengths, in the norm of W⁻¹, of the rows of C and then G.
	Row []float64
}

// Equilibrate returns units in which A has no diagonal entry above 1, and every
// unknown has an entry near 1 in A or in a row of length 1. It follows Ruiz (2001).
func (m *Model) Equilibrate(diagonal []float64) Units {
	const sweeps, settled = 12, 0.5
	least := slices.Clone(diagonal)
	m.Set.Level(least)
	typical := m.typical(least)
	weight, share := make([]float64, len(least)), make([]float64, len(least))
	inverse := make([]float64, len(least))
	for j, d := range least {
		weight[j] = max(d, typical)
	}
	for range sweeps {
		for j, w := range weight {
			inverse[j], share[j] = 1/w, 0
		}
		largestShares(share, m.C, inverse)
		largestShares(share, m.G, inverse)
		m.Set.Level(share)
		change := 1.0
		for j, w := range weight {
			if next := max(w*math.Sqrt(share[j]), least[j]); next > 0 {
				weight[j] = next
			}
			if share[j] > 0 {
				change = min(change, weight[j]*inverse[j])
			}
		}
		if change > settled {
			break
		}
	}
	return m.unitsOf(weight)
}

// largestShares raises share[j] to the square of each entry of column j, scaled and
// relative to the largest of its row.
func largestShares(share []float64, rows *kernel.Sparse, inverse []float64) {
	for i := range rows.Rows {
		index, value := rows.Row(i)
		largest := 0.0
		for k, j := range index {
			if v := value[k] * value[k] * inverse[j]; v > largest {
				largest = v
			}
		}
		over := 1 / largest
		for k, j := range index {
			if v := value[k] * value[k] * inverse[j] * over; v > share[j] {
				share[j] = v
			}
		}
	}
}

// typical returns the geometric mean of the positive entries, or 1 if there is none.
func (m *Model) typical(v []float64) float64 {
	var logs, count float64
	for _, w := range v {
		if w > 0 {
			logs, count = logs+math.Log(w), count+1
		}
	}
	return math.Exp(m.Sum(logs) / max(m.Sum(count), 1))
}

func (m *Model) unitsOf(weight []float64) Units {
	norms := make([]float64, 0, m.C.Rows+m.G.Rows)
	for _, rows := range [...]*kernel.Sparse{m.C, m.G} {
		for i := range rows.Rows {
			index, value := rows.Row(i)
			sum := 0.0
			for k, j := range index {
				sum += value[k] * value[k] / weight[j]
			}
			norms = append(norms, sum)
		}
	}
	m.SumEach(norms)
	for i, sum := range norms {
		norms[i] = math.Sqrt(sum)
	}
	return Units{weight, norms}
}

// Side returns the right-hand side of row i of C followed by G.
func (m *Model) Side(i int) float64 {
	if i < len(m.D) {
		return m.D[i]
	}
	return m.H[i-len(m.D)]
}

// Lengths calls visit with the size, in the units u, of each bound, radius and right-hand
// side that is finite and not zero. It is forced if it keeps x that far from the origin.
func (m *Model) Lengths(u Units, visit func(length float64, forced bool)) {
	see := func(v, scale float64, forced bool) {
		if v = math.Abs(v) * scale; 1e-100 < v && v < 1e150 {
			visit(v, forced)
		}
	}
	for j, w := range u.Weight {
		root, low, high := math.Sqrt(w), m.Set.Lower[j], m.Set.Upper[j]
		see(low, root, low > 0)
		see(high, root, high < 0)
	}
	for _, b := range m.Set.blocks[:m.Set.discs] {
		root := math.Sqrt(u.Weight[b.unknowns[0]])
		for k := range b.unknowns {
			low, high := b.shape.(quadric).extent(k)
			see(low, root, low > 0)
			see(high, root, high < 0)
		}
	}
	for i, norm := range u.Row {
		see(m.Side(i), 1/norm, i < len(m.D) || m.Side(i) < 0)
	}
}
