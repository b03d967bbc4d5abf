package model

import "qpssn/internal/fem"

// brick is Example 7.3 of Kučera (2008), in metres and megapascals. The paper prints
// no loads, so these are ours.
var brick = recipe{
	name:        "brick",
	description: "a clamped steel brick pressed on a rigid foundation, with friction (3D)",
	parameters:  []parameter{size(8, 1), nonnegative("slip_bound", 10), frictionInstead},
	unknowns:    func(v values) float64 { return 9 * v.gridNodes(3) },
	build:       buildBrick,
}

func buildBrick(v values) (any, Mesh) {
	n := v.whole("size")
	body := fem.Grid(fem.Axis(0, 3, 3*n), fem.Axis(0, 1, n), fem.Axis(0, 1, n))
	space := fem.NewSpace(body, 3, fem.Support{Nodes: body.Facets(fem.Plane(0, 0)).Nodes()})

	f := make([]float64, space.Size)
	space.AddLoad(f, body.Facets(fem.Plane(0, 3)), fem.Uniform(10, 0, 20))
	space.AddLoad(f, body.Facets(fem.Plane(2, 1)), fem.Uniform(0, 0, -30))

	bottom := surface{space: space}
	bottom.onFoundation(body.Facets(fem.Plane(2, 0)), underside3D)
	return bottom.withFriction(space.Stiffness(fem.Solid(2.119e5, 0.277).Elasticity), f, v)
}
