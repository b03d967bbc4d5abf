package order

import "qpssn/kernel"

// Nodes groups the unknowns that have the same neighbours, as those of one mesh
// node do, and returns each unknown's group. Any grouping gives a correct factor,
// so hashes are trusted.
func Nodes(upper *kernel.Sparse) (node []int32, nodes int) {
	hash := make([]uint64, upper.Rows)
	for i := range upper.Rows {
		own := mix(uint64(i))
		sum := own
		for _, j := range upper.Index[upper.Start[i]+1 : upper.Start[i+1]] {
			sum += mix(uint64(j))
			hash[j] += own
		}
		hash[i] += sum
	}
	node = make([]int32, upper.Rows)
	for i := range upper.Rows {
		if node[i] != 0 {
			continue
		}
		nodes++
		for _, j := range upper.Index[upper.Start[i]:upper.Start[i+1]] {
			if hash[j] == hash[i] {
				node[j] = int32(nodes)
			}
		}
	}
	for i := range node {
		node[i]--
	}
	return node, nodes
}

func mix(x uint64) uint64 {
	x = (x + 1) * 0x9e3779b97f4a7c15
	return (x ^ x>>29) * 0xbf58476d1ce4e5b9
}
