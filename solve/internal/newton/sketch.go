package newton

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"

	"qpssn/kernel"
)

// sketch learns the large eigenvalues of a dual operator from the products that are made
// anyway, as a Nyström approximation UUᵀ ≤ A. They are the bodies' soft bending modes, which
// a Krylov method would otherwise have to find again in every Newton step and load step.
type sketch struct {
	u    [][]float64 // the columns of U; the first rank are in use
	rank int

	// The preconditioner is (I + VVᵀ)⁻¹, where V is U in the unknowns of the present system.
	v       [][]float64
	gram, c []float64
}

const (
	sketchSize = 64
	// notable is the eigenvalue, over the diagonal of A, that is worth a column.
	notable = 1.5
)

func newSketch(n int) *sketch {
	size := min(sketchSize, n)
	k := &sketch{gram: make([]float64, size*size), c: make([]float64, size)}
	for range size {
		k.u, k.v = append(k.u, make([]float64, n)), append(k.v, make([]float64, n))
	}
	k.v = k.v[:0]
	return k
}

// learn adds what UUᵀ misses of the product ax, if that is large beside the diagonal of A.
func (k *sketch) learn(x, ax, diagonal []float64) {
	if k.rank == len(k.u) {
		return
	}
	missed := k.u[k.rank]
	copy(missed, ax)
	for _, u := range k.u[:k.rank] {
		kernel.Axpy(missed, -kernel.Dot(u, x), u)
	}
	energy, size := kernel.Dot(x, missed), 0.0
	for i, v := range missed {
		size += v * v / diagonal[i]
	}
	if energy > 100*roughness*kernel.Dot(x, ax) && energy > 0 && size > notable*energy {
		for i := range missed {
			missed[i] /= math.Sqrt(energy)
		}
		k.rank++
	}
}

// prepare makes the preconditioner. change takes a force into the system's unknowns.
func (k *sketch) prepare(change func(v []float64)) {
	k.v = k.v[:k.rank]
	for j, v := range k.v {
		copy(v, k.u[j])
		change(v)
		for i := range j + 1 {
			k.gram[i*k.rank+j] = kernel.Dot(k.v[i], v)
		}
		k.gram[j*k.rank+j]++
	}
	if k.rank > 0 && !(gonum.Implementation{}).Dpotf2(blas.Upper, k.rank, k.gram, k.rank) {
		k.v = k.v[:0]
	}
}

// precondition sets r ← (I + VVᵀ)⁻¹r, by Woodbury's formula.
func (k *sketch) precondition(r []float64) {
	rank := len(k.v)
	if rank == 0 {
		return
	}
	for j, v := range k.v {
		k.c[j] = kernel.Dot(v, r)
	}
	gonum.Implementation{}.Dpotrs(blas.Upper, rank, 1, k.gram, rank, k.c, 1)
	for j, v := range k.v {
		kernel.Axpy(r, -k.c[j], v)
	}
}
