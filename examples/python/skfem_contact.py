"""Contact on a model from another finite element code: scikit-fem, with tetrahedra.

A steel bar, clamped at one end, is pressed and dragged over a rigid, gently curved
bed with Tresca friction. NumPy then checks the contact conditions by itself.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
import skfem
from numpy.typing import NDArray
from skfem.models.elasticity import lame_parameters, linear_elasticity

import qpssn

Array = NDArray[np.float64]


def assemble(cells: int = 6) -> tuple[dict[str, Any], Array, Array]:
    """Return the arguments of qpssn.contact, in metres and newtons, and the contact nodes' positions and areas."""
    across = np.linspace(0, 1, cells + 1)
    mesh = skfem.MeshTet.init_tensor(np.linspace(0, 3, 3 * cells + 1), across, across**1.5)
    element = skfem.ElementVector(skfem.ElementTetP1())
    basis = skfem.Basis(mesh, element)
    K = linear_elasticity(*lame_parameters(210e9, 0.3)).assemble(basis)

    def load(axis: int, at: float, traction: tuple[float, float, float]) -> Array:
        side = skfem.FacetBasis(mesh, element, facets=mesh.facets_satisfying(lambda x: np.isclose(x[axis], at)))
        return np.asarray(skfem.LinearForm(lambda v, _: np.tensordot(traction, v, 1)).assemble(side))

    f = load(2, 1, (0, 2e6, -30e6)) + load(0, 3, (10e6, 0, 20e6))

    x, y, z = mesh.p
    free = np.setdiff1d(np.arange(basis.N), basis.nodal_dofs[:, x == 0])
    nodes = np.flatnonzero((z == 0) & (x > 0))
    areas = load(2, 0, (0, 0, 1))[basis.nodal_dofs[2, nodes]]
    along_x, along_y, up = (sp.eye(basis.N, format="csr")[dofs][:, free] for dofs in basis.nodal_dofs[:, nodes])
    arguments = {
        "K": K[free][:, free],
        "f": f[free],
        "N": -up,
        "T": (along_x, along_y),
        "gap": 1e-4 * (y[nodes] - 0.5) ** 2,
        "slip_bound": 10e6 * areas,
    }
    return arguments, mesh.p.T[nodes], areas


def violations(arguments: dict[str, Any], u: Array, normal: Array, tangent: Array) -> dict[str, float]:
    """Measure each contact condition, relative to the largest force or displacement."""
    K, f, N, T, gap = (arguments[name] for name in ("K", "f", "N", "T", "gap"))
    bound = arguments["friction"] * normal if "friction" in arguments else arguments["slip_bound"]
    force, length = np.abs(normal).max(), np.abs(u).max()
    clearance, slip = gap - N @ u, np.column_stack([Tk @ u for Tk in T])
    imbalance = K @ u + N.T @ normal + sum(Tk.T @ column for Tk, column in zip(T, tangent.T, strict=True)) - f
    # With ‖λt‖ ≤ bound, this is zero just when a node sticks, or slips along λt at the bound.
    lost_work = bound * np.linalg.norm(slip, axis=1) - np.sum(tangent * slip, axis=1)
    return {
        "equilibrium": np.abs(imbalance).max() / force,
        "no penetration": max(0, -clearance.min()) / length,
        "no pulling": max(0, -normal.min()) / force,
        "force only in contact": np.abs(normal * clearance).max() / (force * length),
        "friction within its bound": max(0, (np.linalg.norm(tangent, axis=1) - bound).max()) / force,
        "friction opposes slip": np.abs(lost_work).max() / (force * length),
    }


if __name__ == "__main__":
    problem, _, _ = assemble()
    result = qpssn.contact(**problem)
    print(result, end="\n\n")
    for condition, size in violations(problem, result.u, result.normal, result.tangent).items():
        print(f"{condition:>26}: {size:.1e}")
