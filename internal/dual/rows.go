package dual

import (
	"strconv"

	"gonum.org/v1/gonum/mat"

	"qpssn/internal/vet"
	"qpssn/kernel"
)

// Surface is the checked normal and tangent rows of the contact or wall nodes.
type Surface struct {
	N *kernel.Sparse
	T []*kernel.Sparse
}

// CheckSurface checks N and T against each other, and against the n unknowns.
func CheckSurface(c *vet.Checker, normal mat.Matrix, tangents []mat.Matrix, n int) Surface {
	s := Surface{N: c.Rows("N", normal, n)}
	if len(tangents) > 2 {
		c.Fail("T has %d matrices: give one in 2D, and two in 3D", len(tangents))
	}
	for k, m := range tangents {
		name := "T" + strconv.Itoa(k+1)
		if len(tangents) == 1 {
			name = "T"
		}
		switch t := c.Rows(name, m, n); {
		case t.Rows == s.N.Rows:
			s.T = append(s.T, t)
		case t.Rows > 0:
			c.Fail("%s has %d rows but N has %d: both need one for each node", name, t.Rows, s.N.Rows)
		}
	}
	return s
}

// Matrices returns N and T, to be stored in a problem in place of the caller's.
func (s Surface) Matrices() (normal mat.Matrix, tangents []mat.Matrix) {
	for _, t := range s.T {
		tangents = append(tangents, t)
	}
	return s.N, tangents
}

// Interleave returns B and c in the order of a law's multipliers. offset has a row of
// len(s.T) entries for each node. The equalities Cu = d come last.
func (s Surface) Interleave(law Law, gap, offset []float64, c *kernel.Sparse, d []float64) (b *kernel.Sparse, side []float64) {
	b = &kernel.Sparse{Cols: s.N.Cols, Start: []int{0}}
	add := func(from *kernel.Sparse, i int, value float64) {
		index, values := from.Row(i)
		for k, v := range values {
			if v != 0 {
				b.Index, b.Value = append(b.Index, index[k]), append(b.Value, v)
			}
		}
		b.Rows, b.Start, side = b.Rows+1, append(b.Start, len(b.Index)), append(side, value)
	}
	for i := range law.Nodes {
		add(s.N, i, gap[i])
		for k := range law.Tangents {
			add(s.T[k], i, offset[i*len(s.T)+k])
		}
	}
	for i, value := range d {
		add(c, i, value)
	}
	return b, side
}

// Slip returns Tu − offset, a row a node.
func (s Surface) Slip(u, offset []float64) [][]float64 {
	slip, tu := Table(s.N.Rows, len(s.T)), make([]float64, s.N.Rows)
	for k, t := range s.T {
		t.Mul(tu, u)
		for i, v := range tu {
			slip[i][k] = v - offset[i*len(s.T)+k]
		}
	}
	return slip
}

// Split returns the normal forces, the tangential ones with the given number of columns,
// and the multipliers of the equalities.
func (l Law) Split(lambda []float64, columns int) (normal []float64, tangent [][]float64, rest []float64) {
	normal, tangent = make([]float64, l.Nodes), Table(l.Nodes, columns)
	for i := range normal {
		normal[i] = lambda[i*l.Width()]
		copy(tangent[i], lambda[i*l.Width()+1:(i+1)*l.Width()])
	}
	return normal, tangent, lambda[l.Nodes*l.Width():]
}

// Table returns a table of zeros.
func Table(rows, columns int) [][]float64 {
	all, table := make([]float64, rows*columns), make([][]float64, rows)
	for i := range table {
		table[i] = all[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return table
}

// Whole returns the body that is the whole problem.
func Whole(name string, k *kernel.Symmetric, null [][]float64, f []float64, b *kernel.Sparse) []Body {
	rows := make([]int, b.Rows)
	for i := range rows {
		rows[i] = i
	}
	return []Body{{Name: name, K: k, Null: null, F: f, B: b, Rows: rows}}
}

// CheckNull returns the columns of a kernel, each with n entries, and the matrix to store.
func CheckNull(c *vet.Checker, name string, m mat.Matrix, n int) ([][]float64, *kernel.Sparse) {
	s, err := kernel.NewSparse(name, m)
	if c.Keep(err); err != nil || s.Rows == 0 || s.Cols == 0 {
		return nil, kernel.Stack(0)
	}
	if s.Rows != n || s.Cols > n {
		c.Fail("%s is %d×%d: it needs %d rows, and a column for each rigid motion", name, s.Rows, s.Cols, n)
		return nil, s
	}
	columns := Table(s.Cols, n)
	for i := range n {
		index, value := s.Row(i)
		for k, j := range index {
			columns[j][i] = value[k]
		}
	}
	return columns, s
}
