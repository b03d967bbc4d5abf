"""Minimize ½xᵀAx − bᵀx over x ≥ 0 with PETSc TAO's GPCG. This runs in the system's Python, which has petsc4py.

Its arguments are a .npz file with the problem, which it replaces by the answer, a preconditioner and a tolerance.
"""

import sys
import time
from typing import Any

import numpy as np
from petsc4py import PETSc


def main() -> None:
    """Solve until the projected gradient is below that share of b."""
    file, preconditioner, tol = sys.argv[1:]
    data = dict(np.load(file))
    n, start = len(data["b"]), time.perf_counter()
    a = PETSc.Mat().createAIJ((n, n), csr=(data["indptr"], data["indices"], data["data"]))
    b = PETSc.Vec().createWithArray(data["b"])
    x, lower, upper = (PETSc.Vec().createWithArray(np.full(n, v)) for v in (0.0, 0.0, PETSc.INFINITY))

    def objective(_: Any, x: Any, gradient: Any) -> float:
        a.mult(x, gradient)
        gradient.axpy(-1, b)
        return float(x.dot(gradient) - x.dot(b)) / 2

    tao = PETSc.TAO().create()
    tao.setType("gpcg")
    tao.setObjectiveGradient(objective, x.duplicate())
    tao.setHessian(lambda *_: None, a)
    tao.setVariableBounds(lower, upper)
    tao.setTolerances(gatol=float(tol) * b.norm(), grtol=0, gttol=0)
    tao.setMaximumIterations(10_000)
    tao.getKSP().getPC().setType(preconditioner)
    tao.solve(x)
    version = ".".join(map(str, PETSc.Sys.getVersion()))
    np.savez(file, x=x.array, seconds=time.perf_counter() - start, version=version)


if __name__ == "__main__":
    main()
