"""Problems near the public ones must be solved as surely as those."""

import numpy as np
import pytest
import scipy.sparse as sp
from test_fclib import fclib_error

import qpssn


def renumbered(W, q, friction, dim, random):
    nodes = random.permutation(len(friction))
    order = (dim * nodes[:, None] + np.arange(dim)).ravel()
    return W[order][:, order], q[order], friction[nodes]


def in_other_units(W, q, friction, dim, random):
    return 100 * W, 1e-3 * q, friction


def pushed(W, q, friction, dim, random):
    """A change within the range of W keeps the problem solvable."""
    change = W @ (random.standard_normal(len(q)) / W.diagonal())
    return W, q + 0.01 * change * np.linalg.norm(q) / np.linalg.norm(change), friction


def smoother(W, q, friction, dim, random):
    return W, q, friction * random.uniform(0, 1, len(friction))


@pytest.mark.filterwarnings("ignore:.*one triangle")
@pytest.mark.parametrize("variant", [renumbered, in_other_units, pushed, smoother])
def test_local_problems(data, variant):
    files = [*sorted(data.glob("friction/*.mat")), *sorted(data.glob("fclib/*.hdf5"))]
    assert files
    for file in files:
        if (a := qpssn.load(file)).kind == "contact_dual":
            q, dim = np.ravel(a["q"]), a["dim"]
            W, q, friction = variant(sp.csr_array(a["W"]), q, np.ravel(a["friction"]), dim, np.random.default_rng(1))
            r = qpssn.contact_dual(W, q, friction=friction, dim=dim)
            assert r.status == "solved", file.name
            assert fclib_error(r.x, W @ r.x + q, q, friction, dim) <= 1e-8, file.name
