"""Run on two ranks by test_mpi.py: rank 1 fails at each stage on the way into the solver."""

import numpy as np
import pytest
from mpi4py import MPI

import qpssn

comm = MPI.COMM_WORLD
good = qpssn.example("brick", size=2, subdomains=3, comm=comm).args


def on_rank_1(changes):
    return changes if comm.rank == 1 else {}


for message, changes in {
    "complex": {"K": [1j * K for K in good["K"]]},
    "NaN": {"K": [np.nan * K for K in good["K"]]},
    "maps": {"maps": [numbers + 0.5 for numbers in good["maps"]]},
    "f1": {"f": [f[1:] for f in good["f"]]},
    "slip_bond": {"slip_bond": 1},
    "tol": {"tol": "small"},
}.items():
    with pytest.raises(ValueError, match=message):
        qpssn.feti(**good | on_rank_1(changes))

solver = qpssn.FetiSolver(**good)
with pytest.raises(ValueError, match="complex"):
    solver.update(**on_rank_1({"gap": 1j}))
with pytest.raises(ValueError, match="tol"):
    solver.solve(**on_rank_1({"tol": "small"}))
assert solver.solve().status == "solved"
print("survived")
