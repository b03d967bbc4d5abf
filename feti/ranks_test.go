package feti_test

import (
	"slices"
	"sync"

	"qpssn/feti"
)

// rank is a Communicator whose processes are goroutines. links[from][to] carries messages.
type rank struct {
	id    int
	links [][]chan []float64
	// talkedTo records the peers of Exchange.
	talkedTo map[int]int
	// beforeSum, if not nil, is called by Sum.
	beforeSum func()
}

// onRanks runs work on each of n ranks, and waits.
func onRanks(n int, work func(comm *rank)) {
	links := make([][]chan []float64, n)
	for from := range links {
		for range n {
			links[from] = append(links[from], make(chan []float64, 2))
		}
	}
	var group sync.WaitGroup
	for id := range n {
		group.Go(func() { work(&rank{id, links, map[int]int{}, nil}) })
	}
	group.Wait()
}

var _ feti.Communicator = (*rank)(nil)

func (r *rank) Rank() int            { return r.id }
func (r *rank) Size() int            { return len(r.links) }
func (r *rank) Abort(message string) { panic(message) }

func (r *rank) Gather(v []float64) (all []float64) {
	for to := range r.links {
		r.links[r.id][to] <- slices.Clone(v)
	}
	for from := range r.links {
		all = append(all, <-r.links[from][r.id]...)
	}
	return all
}

func (r *rank) reduce(v []float64, join func(a, b float64) float64) {
	all := r.Gather(v)
	copy(v, all)
	for k := len(v); k < len(all); k++ {
		v[k%len(v)] = join(v[k%len(v)], all[k])
	}
}

func (r *rank) Sum(v []float64) {
	if r.beforeSum != nil {
		r.beforeSum()
	}
	r.reduce(v, func(a, b float64) float64 { return a + b })
}

func (r *rank) Min(v []float64) { r.reduce(v, func(a, b float64) float64 { return min(a, b) }) }

func (r *rank) Exchange(peers []int, send, receive [][]float64) {
	for k, peer := range peers {
		r.links[r.id][peer] <- slices.Clone(send[k])
		r.talkedTo[peer]++
	}
	for k, peer := range peers {
		if message := <-r.links[peer][r.id]; copy(receive[k], message) != max(len(message), len(receive[k])) {
			panic("a message has the wrong length")
		}
	}
}
