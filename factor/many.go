package factor

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"qpssn/internal/memory"
	"qpssn/internal/panel"
	"qpssn/kernel"
)

// manyFrom is the number of right-hand sides from which a block beats single solves.
const manyFrom = 4

// many solves for its right-hand sides in blocks, which a team shares out.
type many struct {
	*panels
	x []float64
}

func (f *panels) solveMany(team *kernel.Team, x []float64) { team.Do(&many{f, x}) }

// Work implements kernel.Task.
func (m *many) Work(member, members int) {
	n := m.analysis.size()
	count := len(m.x) / n
	from, to := kernel.Share((count+panel.Block-1)/panel.Block, member, members)
	if from == to {
		return
	}
	block := memory.Make[float64](n * panel.Block)
	for b := from; b < to; b++ {
		width := min(panel.Block, count-b*panel.Block)
		x := m.x[b*panel.Block*n:]
		for j, i := range m.analysis.unknown {
			for c := range width {
				block[j*panel.Block+c] = x[c*n+int(i)]
			}
		}
		m.solveBlock(block)
		for j, i := range m.analysis.unknown {
			for c := range width {
				x[c*n+int(i)] = block[j*panel.Block+c]
			}
		}
	}
}

func (f *panels) solveBlock(block []float64) {
	for _, k := range f.all {
		p := f.panel(k)
		p.ForwardBlock(block)
	}
	for j, sign := range f.sign {
		floats.Scale(sign, block[j*panel.Block:][:panel.Block])
	}
	for _, k := range slices.Backward(f.all) {
		p := f.panel(k)
		p.BackwardBlock(block)
	}
}
