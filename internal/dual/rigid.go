package dual

import "qpssn/kernel"

// equilibrium returns the equalities RᵀBᵀS·x = Rᵀf, one for each rigid motion of each body
// of each process: the forces on a floating body must balance.
func (a *operator) equilibrium() (*kernel.Sparse, []float64, error) {
	first, total := a.modeRange()
	loads := make([]float64, total)
	room := 0
	for _, b := range a.bodies {
		room += len(b.factor.Null()) * len(b.Rows)
	}
	entries := make([]Entry, 0, room)
	mode := first
	a.idle = make([]bool, total)
	for _, b := range a.bodies {
		for j, idle := range b.idleModes() {
			a.idle[mode] = idle
			if clear(b.rows); !idle {
				loads[mode] = b.work(b.factor.Null()[j])
			}
			for k, i := range b.Rows {
				if b.rows[k] != 0 {
					entries = append(entries, Entry{Row: mode, Multiplier: i, Value: b.rows[k]})
				}
			}
			mode++
		}
	}
	if a.exchange != nil {
		a.exchange.Sum(loads)
		entries = a.exchange.Deliver(entries)
	}
	is, js, values := make([]int32, len(entries)), make([]int32, len(entries)), make([]float64, len(entries))
	for k, e := range entries {
		is[k], js[k], values[k] = int32(e.Row), int32(e.Multiplier), e.Value*a.scale[e.Multiplier]
	}
	c, err := kernel.FromTriplets("kernel", total, a.Size(), is, js, values)
	return c, loads, err
}

// Entry is an entry of a matrix with a column for each multiplier.
type Entry struct {
	Row, Multiplier int
	Value           float64
}

// modeRange returns the number of this process's first rigid motion, and the count of all.
func (a *operator) modeRange() (first, total int) {
	for _, b := range a.bodies {
		total += len(b.factor.Null())
	}
	if a.exchange == nil {
		return 0, total
	}
	counts := a.exchange.Gather([]float64{float64(total)})
	total = 0
	for rank, count := range counts {
		if rank == a.exchange.Rank() {
			first = total
		}
		total += int(count)
	}
	return first, total
}

// rigidMotion returns −R·eq for each body. An idle mode's multiplier is only left over from an earlier solve.
func (a *operator) rigidMotion(eq []float64) [][]float64 {
	mode, _ := a.modeRange()
	motion := make([][]float64, len(a.bodies))
	for k, b := range a.bodies {
		motion[k] = make([]float64, len(b.F))
		for _, v := range b.factor.Null() {
			if !a.idle[mode] {
				kernel.Axpy(motion[k], -eq[mode], v)
			}
			mode++
		}
	}
	return motion
}
