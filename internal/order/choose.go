package order

import "qpssn/kernel"

// Choose returns the ordering of g that is the better buy.
func Choose(team *kernel.Team, g *Graph) (*Tree, error) {
	p, err := minimumDegree(g)
	if err != nil {
		return nil, err
	}
	return newTree(g, p), team.Poll()
}
