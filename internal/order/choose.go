package order

import (
	"math"
	"time"

	"qpssn/internal/fault"
	"qpssn/kernel"
)

// dissectionFlops is what nested dissection must be up against, for each edge of
// the graph, to repay its time. It typically saves half.
const dissectionFlops = 15e3

// Choose returns the ordering of g that is the better buy for that many
// factorizations: minimum degree if its factor is cheap, else the better of it and
// nested dissection.
func Choose(team *kernel.Team, g *Graph, factorizations int) (*Tree, error) {
	// The cheaper a factor, the less of it dissection saves: hence the root.
	worthwhile := dissectionFlops * float64(len(g.Adjacent)) / math.Sqrt(float64(factorizations))
	quick, err := patiently(team, g, minimumDegree)
	if err != nil || quick.Flops <= worthwhile || g.Size() <= 4*leafSize || quick.Flops < 20*quick.Entries {
		return quick, err
	}
	p, err := nestedDissection(team, g)
	if err != nil {
		return nil, err
	}
	dissected, err := patiently(team, g, func(*Graph) ([]int32, error) { return p, nil })
	if err != nil || dissected.Flops < quick.Flops {
		return dissected, err
	}
	return quick, nil
}

// patiently makes the tree of an ordering that cannot be interrupted. For a large
// graph that runs on a goroutine of its own, which cancelling leaves to finish unseen.
func patiently(team *kernel.Team, g *Graph, ordering func(*Graph) ([]int32, error)) (*Tree, error) {
	var tree *Tree
	run := func() (err error) {
		defer fault.Recover(&err)
		p, err := ordering(g)
		if err == nil {
			tree = newTree(g, p)
		}
		return err
	}
	if len(g.Adjacent) < 1<<17 {
		err := run()
		return tree, err
	}
	done := make(chan error, 1)
	go func() { done <- run() }()
	for {
		select {
		case err := <-done:
			return tree, err
		case <-time.After(50 * time.Millisecond):
			if err := team.Poll(); err != nil {
				return nil, err
			}
		}
	}
}
