"""The contact problems that are timed, and checks of their answers that owe nothing to the solver."""

import pickle
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from harness import BUILD
from numpy.typing import NDArray

Arguments = dict[str, Any]
Vector = NDArray[np.float64]

NAMES = ["brick-14", "brick-24", "two-bricks-130", "tetrahedra-22"]


def path(name: str) -> Path:
    """Return where `prepare` puts a problem."""
    return BUILD / "bench" / f"{name}.pickle"


def prepare(name: str) -> Arguments:
    """Build the problem "example-size" and store it, so that assembly adds to nobody's peak memory."""
    import qpssn

    example, size = name.rsplit("-", 1)
    arguments = tetrahedra(int(size)) if example == "tetrahedra" else dict(qpssn.example(example, size=int(size)).args)
    k = scipy.sparse.csc_array(arguments["K"])
    if scipy.sparse.tril(k, -1).nnz == 0 or scipy.sparse.triu(k, 1).nnz == 0:
        raise ValueError(f"the stiffness matrix of {name} should have both triangles")
    k.sort_indices()
    arguments["K"] = scipy.sparse.csc_array((k.data, k.indices.astype(np.int32), k.indptr.astype(np.int32)), k.shape)
    path(name).parent.mkdir(parents=True, exist_ok=True)
    path(name).write_bytes(pickle.dumps(arguments, protocol=5))
    return arguments


def load(name: str) -> Arguments:
    """Read a prepared problem."""
    with path(name).open("rb") as file:
        arguments: Arguments = pickle.load(file)
    return arguments


def tetrahedra(size: int) -> Arguments:
    """Assemble a brick of linear tetrahedra with scikit-fem, and shuffle its unknowns."""
    import skfem
    from skfem.models.elasticity import lame_parameters, linear_elasticity

    side = np.linspace(0, 1, size + 1)
    mesh = skfem.MeshTet.init_tensor(np.linspace(0, 3, 3 * size), side, side)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTetP1()), intorder=1)
    k = linear_elasticity(*lame_parameters(2.119e5, 0.277)).assemble(basis)

    def areas(axis: int, position: float) -> Vector:
        facets = mesh.facets_satisfying(lambda x: np.isclose(x[axis], position))
        shares = skfem.LinearForm(lambda v, _: v).assemble(skfem.FacetBasis(mesh, skfem.ElementTetP1(), facets=facets))
        return np.asarray(shares)

    unknowns, f = basis.nodal_dofs, np.zeros(basis.N)
    f[unknowns] = np.outer([10, 0, 20], areas(0, 3)) + np.outer([0, 0, -30], areas(2, 1))
    loose = mesh.p[0] > 0
    free = np.random.default_rng(1).permutation(unknowns[:, loose].ravel())
    bottom = loose & (mesh.p[2] == 0)
    x, y, z = (scipy.sparse.identity(basis.N, format="csr")[row[bottom]][:, free] for row in unknowns)
    return {"K": k[free][:, free], "f": f[free], "N": -z, "T": [x, y], "slip_bound": 10 * areas(2, 0)[bottom]}


def linear_error(arguments: Arguments, u: Vector) -> float:
    """Return ‖Ku − f‖/‖f‖."""
    return float(np.linalg.norm(arguments["K"] @ u - arguments["f"]) / np.linalg.norm(arguments["f"]))


def contact_error(arguments: Arguments, u: Vector, normal: Vector, tangent: Vector, unconstrained: Vector) -> float:
    """Return the larger of the relative errors in equilibrium and in the contact law.

    The law's error is the distance of the forces from their projection after a step along the gaps and slips. The step
    turns the size of those without contact, from `unconstrained` = K⁻¹f, into the size of the forces.
    """
    tangents = arguments["T"] if isinstance(arguments["T"], list | tuple) else [arguments["T"]]
    rows = scipy.sparse.vstack([arguments["N"], *tangents])
    forces = np.vstack([normal, tangent.T])
    equilibrium = linear_error({**arguments, "f": arguments["f"] - rows.T @ forces.ravel()}, u)

    motion = (rows @ u).reshape(forces.shape)
    motion[0] -= arguments.get("gap", 0)
    trial = forces + motion * np.linalg.norm(forces) / np.linalg.norm(rows @ unconstrained)
    trial[0] = np.maximum(trial[0], 0)
    bound = arguments["friction"] * trial[0] if "friction" in arguments else arguments["slip_bound"]
    trial[1:] *= np.minimum(1, bound / np.maximum(np.linalg.norm(trial[1:], axis=0), 1e-300))
    return max(equilibrium, float(np.linalg.norm(trial - forces) / np.linalg.norm(forces)))
