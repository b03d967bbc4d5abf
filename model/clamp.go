package model

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"qpssn/internal/fem"
)

// clamp follows section 6.2 of Kučera, Motyčková and Markopoulos, which gives the
// materials, the thicknesses and the bolts' force; the geometry and the pull are ours,
// in millimetres and newtons. Two bolts press the clips A and D on the overlap of the
// supports B and C. C is clamped at its far end, B floats and is pulled at its own, and
// the clips can move only up and down.
var clamp = recipe{
	name:        "clamp",
	description: "the clamp joint of a mine support: four steel bodies of two thicknesses (2D)",
	parameters: []parameter{
		size(8, 1),
		{name: "pull", preset: 6000, min: math.Inf(-1), max: math.Inf(1)},
		nonnegative("friction", 0.3),
	},
	unknowns: func(v values) float64 { return 104 * v.gridNodes(2) },
	build:    buildClamp,
}

func buildClamp(v values) (any, Mesh) {
	const (
		unit                = 20.0 // the length of size cells, and the width of a bolt
		clip, support, bolt = 10.0, 40.0, 1e4
		start, end          = 80.0, 200.0 // of the overlap
	)
	axis := func(from, to float64) []float64 { return fem.Axis(from, to, int((to-from)/unit)*v.whole("size")) }
	a := fem.Grid(axis(start, end), axis(80, 100)).Triangulated()
	b := fem.Grid(axis(start, 280), axis(40, 80)).Triangulated()
	c := fem.Grid(axis(0, end), axis(0, 40)).Triangulated()
	d := fem.Grid(axis(start, end), axis(-20, 0)).Triangulated()
	all := fem.Join(&a, &b, &c, &d)
	space := fem.NewSpace(all, 2,
		fem.Support{Nodes: c.Facets(fem.Plane(0, 0)).Nodes()},
		fem.Support{Nodes: a.Facets(fem.Plane(0, start)).Nodes(), Components: []int{0}},
		fem.Support{Nodes: d.Facets(fem.Plane(0, start)).Nodes(), Components: []int{0}})

	stack, thickness := []fem.Mesh{a, b, c, d}, []float64{clip, support, support, clip}
	k := space.NewMatrix()
	for i, body := range stack {
		space.AddStiffness(k, body, fem.Plate(2.1e5, 0.3, thickness[i]).Elasticity)
	}

	f := make([]float64, space.Size)
	for _, head := range []fem.Region{fem.Slab(0, start, start+unit), fem.Slab(0, end-unit, end)} {
		space.AddLoad(f, a.Facets(fem.Plane(1, 100)).Within(head), fem.Uniform(0, -bolt/unit))
		space.AddLoad(f, d.Facets(fem.Plane(1, -20)).Within(head), fem.Uniform(0, bolt/unit))
	}
	space.AddLoad(f, b.Facets(fem.Plane(0, 280)), fem.Uniform(v["pull"]/40, 0))

	joints, overlap := surface{space: space}, fem.Slab(0, start, end)
	for i, height := range []float64{80, 40, 0} {
		level, first := fem.Plane(1, height), len(joints.areas)
		joints.between(stack[i].Facets(level).Within(overlap), stack[i+1].Facets(level).Within(overlap), underside2D)
		floats.Scale(min(thickness[i], thickness[i+1]), joints.areas[first:])
	}
	return joints.withFriction(k, f, v)
}
