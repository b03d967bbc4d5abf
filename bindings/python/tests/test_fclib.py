"""Siconos' and FCLIB's problems, judged by FCLIB's measure worked out in NumPy."""

import os
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.sparse.linalg import splu

import qpssn


def fclib_error(r, u, q, friction, dim):
    """FCLIB's measure, ‖r − Π(r − û)‖/‖q‖, with Π the projection onto the friction cones."""
    r, u = r.reshape(-1, dim), u.reshape(-1, dim)
    normal = r[:, 0] - u[:, 0] - friction * np.linalg.norm(u[:, 1:], axis=1)
    tangent = r[:, 1:] - u[:, 1:]
    length = np.linalg.norm(tangent, axis=1)
    inside = (length <= friction * normal) & (normal >= 0)
    normal = np.where(inside, normal, np.maximum(normal + friction * length, 0) / (1 + friction**2))
    shrink = np.where(inside, 1, friction * normal / np.where(length > 0, length, 1))
    return np.linalg.norm(r - np.column_stack([normal, shrink[:, None] * tangent])) / np.linalg.norm(q)


def public_problems():
    folder = Path(os.environ.get("QPSSN_TEST_DATA") or "missing")
    paths = [*folder.glob("friction/*.mat"), *folder.glob("fclib/*.hdf5")]
    return sorted(str(path.relative_to(folder)) for path in paths) or ["none"]


@pytest.mark.filterwarnings("ignore:.*one triangle")
@pytest.mark.parametrize("name", public_problems())
def test_public_problems(data, name):
    a = qpssn.load(data / name)
    if a.kind == "contact_dual":
        result = qpssn.contact_dual(**a)
        error = fclib_error(result.x, a["W"] @ result.x + a["q"], a["q"], a["friction"], a["dim"])
    else:
        result = qpssn.contact(**a)
        error = global_error(data / name, a["K"], result)
    assert (result.status, error <= 1e-8) == ("solved", True), (error, result)


def global_error(path, M, result):
    """The measure for the local form, with H, f and w read here and M, an upper triangle, inverted by SciPy."""
    with h5py.File(path) as file:
        problem = file["fclib_global"]
        f, w, friction = (problem["vectors"][name][()] for name in ("f", "w", "mu"))
        m, n, nz, p, i, x = (problem["H"][name][()] for name in ("m", "n", "nz", "p", "i", "x"))
    assert nz[0] >= 0
    H = sp.coo_array((x[: nz[0]], (i[: nz[0]], p[: nz[0]])), shape=(m[0], n[0]))
    assert sp.tril(M, -1).nnz == 0
    solve = splu(sp.csc_array(M + sp.triu(M, 1).T)).solve
    r = np.column_stack([result.normal, result.tangent])
    v = solve(H @ r.ravel() + f)
    assert_allclose(result.u, v, atol=1e-8 * np.abs(v).max())
    return fclib_error(r, H.T @ v + w, H.T @ solve(f) + w, friction, r.shape[1])
