"""Maros and Mészáros' convex QPs: reading them, solving them, and checking the answers."""

import csv
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = Any  # a SciPy CSC matrix

# The files write infinity as 1e20, give or take a digit.
INFINITE = 9e19


@dataclass(frozen=True)
class Problem:
    """Minimize ½xᵀAx − bᵀx + constant subject to Cx = d, Gx ≤ h and lb ≤ x ≤ ub."""

    A: Matrix
    b: Vector
    C: Matrix
    d: Vector
    G: Matrix
    h: Vector
    lb: Vector
    ub: Vector
    constant: float
    optimum: float


@dataclass(frozen=True)
class Answer:
    """A point that a solver calls a solution, with the multipliers of the rows."""

    x: Vector
    eq: Vector
    ineq: Vector


# A call that is ready to be timed. It returns None if the solver claims no solution.
Call = Callable[[], Answer | None]


def folder() -> Path:
    """Return where the set is."""
    return Path(os.environ["QPSSN_TEST_DATA"]) / "maros_meszaros"


def optima() -> dict[str, float]:
    """Return the published optima by name, or nothing without QPSSN_TEST_DATA."""
    if not os.environ.get("QPSSN_TEST_DATA"):
        return {}
    with (folder() / "optima.csv").open() as file:
        return {row["name"]: float(row["objective"]) for row in csv.DictReader(file)}


def load(name: str) -> Problem:
    """Read a problem, and sort its two-sided rows into equalities, inequalities and bounds."""
    data = scipy.io.loadmat(folder() / f"{name}.mat")
    q, low, high = (data[key].ravel().astype(float) for key in "qlu")
    low[low < -INFINITE], high[high > INFINITE] = -np.inf, np.inf
    n = len(q)
    lb, ub, low, high = low[-n:], high[-n:], low[:-n], high[:-n]
    rows = scipy.sparse.csr_matrix(data["A"], dtype=float)[:-n]
    equal = low == high
    above, below = ~equal & np.isfinite(high), ~equal & np.isfinite(low)
    return Problem(
        A=scipy.sparse.csc_matrix(data["P"], dtype=float),
        b=-q,
        C=rows[equal].tocsc(),
        d=high[equal],
        G=scipy.sparse.vstack([rows[above], -rows[below]]).tocsc(),
        h=np.concatenate([high[above], -low[below]]),
        lb=lb,
        ub=ub,
        constant=float(data["r"].item()),
        optimum=optima()[name],
    )


def violation(p: Problem, x: Vector) -> float:
    """Return the worst violation of a constraint, relative to 1 plus its terms."""
    size = np.abs(x)
    parts = [
        np.abs(p.C @ x - p.d) / (1 + abs(p.C) @ size),
        (p.G @ x - p.h) / (1 + abs(p.G) @ size),
        np.maximum(p.lb - x, x - p.ub) / (1 + size),
    ]
    return float(np.concatenate(parts).max(initial=0))


def gap_is_closed(p: Problem, answer: Answer, objective: float) -> bool:
    """Tell whether the multipliers are dual feasible, with a duality gap below 1e-6."""
    x, ineq = answer.x, np.maximum(answer.ineq, 0)
    ax = p.A @ x
    gradient = ax - p.b + p.C.T @ answer.eq + p.G.T @ ineq
    bound = np.where(gradient > 0, p.lb, p.ub)  # the one that takes up the gradient
    held = np.isfinite(bound)
    dual = p.constant - x @ ax / 2 - p.d @ answer.eq - p.h @ ineq + gradient[held] @ bound[held]
    feasible = np.abs(gradient[~held]).max(initial=0) <= 1e-7 * max(np.abs(ax).max(), np.abs(p.b).max())
    return bool(feasible and abs(objective - dual) <= 1e-6 * abs(objective) + 1e-12 * abs(p.constant))


def verdict(p: Problem, answer: Answer | None) -> str:
    """Return "matches" the published optimum, "certified" by its gap instead, "wrong" or "unsolved"."""
    if answer is None:
        return "unsolved"
    x = answer.x
    objective, violated = x @ (p.A @ x) / 2 - p.b @ x + p.constant, violation(p, x)
    if violated <= 1e-6 and abs(objective - p.optimum) <= 1e-6 * abs(p.optimum):
        return "matches"
    # Some optima move far when the rows give a little, so a second opinion must be strictly feasible.
    return "certified" if violated <= 1e-11 and gap_is_closed(p, answer, objective) else "wrong"


def with_qpssn(p: Problem, tol: float) -> Call:
    """Prepare a solve by qpssn, with `auto` on all cores."""
    import qpssn

    def call() -> Answer | None:
        r = qpssn.solve(p.A, p.b, lb=p.lb, ub=p.ub, C=p.C, d=p.d, G=p.G, h=p.h, tol=tol)
        return Answer(r.x, r.multipliers.eq, r.multipliers.ineq) if r.status == "solved" else None

    return call


def with_piqp(p: Problem, tol: float) -> Call:
    """Prepare a solve by PIQP. tol = 1e-8 is its default."""
    import piqp

    def call() -> Answer | None:
        solver = piqp.SparseSolver()
        settings = solver.settings
        settings.eps_abs = settings.eps_duality_gap_abs = tol
        settings.eps_rel = settings.eps_duality_gap_rel = tol / 10
        solver.setup(p.A, -p.b, p.C, p.d, p.G, None, p.h, p.lb, p.ub)
        solved = solver.solve() == piqp.PIQP_SOLVED
        r = solver.result
        return Answer(r.x.copy(), r.y.copy(), r.z_u.copy()) if solved else None

    return call


def clarabel_settings(tol: float) -> Any:
    """Return Clarabel's settings for a tolerance. tol = 1e-8 is its default."""
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tol
    return settings


def with_clarabel(p: Problem, tol: float) -> Call:
    """Prepare a solve by Clarabel, which takes bounds as rows."""
    import clarabel

    identity, low, high = scipy.sparse.eye(len(p.b), format="csr"), np.isfinite(p.lb), np.isfinite(p.ub)
    rows = scipy.sparse.vstack([p.C, p.G, -identity[low], identity[high]]).tocsc()
    sides, upper, equalities = (
        np.concatenate([p.d, p.h, -p.lb[low], p.ub[high]]),
        scipy.sparse.triu(p.A, 0, "csc"),
        len(p.d),
    )
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(sides) - equalities)]

    def call() -> Answer | None:
        r = clarabel.DefaultSolver(upper, -p.b, rows, sides, cones, clarabel_settings(tol)).solve()
        z = np.array(r.z)
        solved = str(r.status) in ("Solved", "AlmostSolved")
        return Answer(np.array(r.x), z[:equalities], z[equalities:][: len(p.h)]) if solved else None

    return call
