"""Time the Tresca brick beside Clarabel, SCS and ECOS, each in the better of two conic forms."""

import argparse
import contextlib
import importlib
import importlib.metadata
import signal
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import problems
import scipy.linalg
import scipy.sparse
from contact import compare
from harness import Timing, at_least, fresh, machine, print_table, seconds, timed
from problems import Arguments, Vector

import qpssn

PEER_ACCURACY = 1e-6
# A peer's own tolerance means something else, so it is tightened until the answer passes.
TOLERANCES = [1e-6, 1e-7, 1e-8, 1e-10, 1e-12, 1e-14]


@dataclass
class Program:
    """Minimize ½xᵀPx + cᵀx with h − Gx in a cone: a half-line for each node, then a second-order cone for each."""

    P: Any
    c: Vector
    G: Any
    h: Vector
    # answer turns x and the multipliers into u and the forces, which have a row a node.
    answer: Callable[[Vector, Vector], tuple[Vector, Vector]]

    @property
    def nodes(self) -> int:
        """Return the number of cones of each kind."""
        return len(self.h) // 4


def by_node(*blocks: Any) -> Any:
    """Interleave the rows of some matrices."""
    order = np.arange(len(blocks) * blocks[0].shape[0]).reshape(len(blocks), -1).T.ravel()
    return scipy.sparse.vstack(blocks, format="csr")[order]


def primal(a: Arguments) -> Program:
    """Minimize the energy plus Σ bound·s over u and s, with Nu ≤ 0 and ‖Tu‖ ≤ s. It is scaled to numbers near 1."""
    (m, n), force, stiffness = a["N"].shape, np.mean(a["slip_bound"]), a["K"].diagonal().mean()
    none = scipy.sparse.csr_array((m, m))
    normal, *tangents = (scipy.sparse.hstack([rows, none]) for rows in (a["N"], *a["T"]))
    return Program(
        scipy.sparse.block_diag([a["K"] / stiffness, none]),
        np.r_[-a["f"], a["slip_bound"]] / force,
        scipy.sparse.vstack([normal, by_node(-scipy.sparse.eye_array(m, n + m, k=n), *tangents)]),
        np.zeros(4 * m),
        lambda x, z: (x[:n] * force / stiffness, force * np.c_[z[:m], z[m:].reshape(m, 3)[:, 1:]]),
    )


def dual(a: Arguments) -> Program:
    """Minimize over the forces, with the dense BK⁻¹Bᵀ. The peers cannot form that, so they borrow our factorization."""
    m, force, rows, factor = (
        a["N"].shape[0],
        np.mean(a["slip_bound"]),
        by_node(a["N"], *a["T"]),
        qpssn.factorize(a["K"]),
    )
    matrix = np.hstack([rows @ factor.solve(rows[k : k + 240].T.toarray()) for k in range(0, 3 * m, 240)])
    compliance, pick = matrix.diagonal().mean(), scipy.sparse.eye_array(3 * m, format="csr")
    return Program(
        matrix / compliance,
        -rows @ factor.solve(a["f"]) / (compliance * force),
        scipy.sparse.vstack([-pick[0::3], by_node(scipy.sparse.csr_array((m, 3 * m)), pick[1::3], pick[2::3])]),
        np.r_[np.zeros(m), np.outer(a["slip_bound"] / force, [1, 0, 0]).ravel()],
        lambda x, _: (factor.solve(a["f"] - force * (rows.T @ x)), force * x.reshape(m, 3)),
    )


def upper(matrix: Any) -> Any:
    """Return the upper triangle by columns."""
    return scipy.sparse.csc_matrix(scipy.sparse.triu(matrix))


def with_clarabel(clarabel: Any, p: Program, tolerance: float) -> tuple[Vector, Vector]:
    """Solve with Clarabel and its supernodal factorization."""
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.direct_solve_method = False, "faer"
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    cones = [clarabel.NonnegativeConeT(p.nodes), *[clarabel.SecondOrderConeT(3)] * p.nodes]
    solution = clarabel.DefaultSolver(upper(p.P), p.c, scipy.sparse.csc_matrix(p.G), p.h, cones, settings).solve()
    return np.array(solution.x), np.array(solution.z)


def with_scs(scs: Any, p: Program, tolerance: float) -> tuple[Vector, Vector]:
    """Solve with SCS."""
    data = {"P": upper(p.P), "c": p.c, "A": scipy.sparse.csc_matrix(p.G), "b": p.h}
    solution = scs.solve(data, {"l": p.nodes, "q": [3] * p.nodes}, eps_abs=tolerance, eps_rel=tolerance, verbose=False)
    return solution["x"], solution["y"]


def with_ecos(ecos: Any, p: Program, tolerance: float) -> tuple[Vector, Vector]:
    """Solve with ECOS, whose objective is linear: ½‖Rx‖² ≤ t is one more cone, with RᵀR = P and P dense."""
    n, scale = len(p.c), np.sqrt(len(p.c))
    root, ends = scipy.sparse.csr_array(scipy.linalg.cholesky(p.P)), np.ones((2, 1))
    blocks: Any = [[p.G, None], [None, -ends], [-root, None]]
    rows = scipy.sparse.csc_matrix(scipy.sparse.block_array(blocks))
    side = np.r_[p.h, scale / 2, -scale / 2, np.zeros(n)]
    cones = {"l": p.nodes, "q": [*[3] * p.nodes, n + 2]}
    limits = dict.fromkeys(["feastol", "abstol", "reltol"], tolerance)
    solution = ecos.solve(np.r_[p.c, scale], rows, side, cones, verbose=False, **limits)
    return solution["x"][:n], solution["z"]


PEERS = {"scs": with_scs, "clarabel": with_clarabel, "ecos": with_ecos}
FORMS = {"dual": dual, "primal": primal}
# ECOS's primal form would hold K's whole Cholesky factor as a constraint.
ENTRIES = [f"{peer}-{form}" for peer in PEERS for form in FORMS if (peer, form) != ("ecos", "primal")]


def attempt(name: str, entry: str, tolerance: float, limit: float) -> Timing[tuple[Vector, Vector]]:
    """Time a peer from the matrices in memory to u and λ. The process ends at the limit."""
    peer, form = entry.split("-")
    arguments, module = problems.load(name), importlib.import_module(peer)
    qpssn.methods()  # loads the library

    def work() -> tuple[Vector, Vector]:
        program = FORMS[form](arguments)
        return program.answer(*PEERS[peer](module, program, tolerance))

    signal.setitimer(signal.ITIMER_REAL, limit)
    timing = timed(work)
    signal.setitimer(signal.ITIMER_REAL, 0)
    return timing


def peer_time(name: str, entry: str, unconstrained: Vector, limit: float) -> tuple[float, float]:
    """Return the time and the error of a peer's first accurate answer; or infinity and its least error."""
    arguments, least = problems.load(name), np.inf
    with contextlib.suppress(subprocess.CalledProcessError):
        for tolerance in TOLERANCES:
            timing = fresh(attempt, name, entry, tolerance, limit)
            u, forces = timing.value
            least = min(least, problems.contact_error(arguments, u, forces[:, 0], forces[:, 1:], unconstrained))
            if least <= PEER_ACCURACY:
                return timing.seconds, least
    return np.inf, least


def rows(name: str, entries: Sequence[str], limit: float) -> list[list[object]]:
    """Return the table's rows for one problem."""
    t = compare(name, {"qpssn": {}}, 3)
    ours = t["qpssn"].seconds
    table: list[list[object]] = [[name, "qpssn", seconds(ours), "≤ 1e-08", ""]]
    for entry in entries:
        time, error = peer_time(name, entry, t["CHOLMOD"].value, limit)
        outcome = [seconds(time), at_least(time / ours, 20)] if time < np.inf else [f"not within {limit:g} s", ""]
        table.append([name, entry, outcome[0], f"{error:.0e}" if error < np.inf else "", outcome[1]])
    return table


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["brick-8", "brick-14"])
    parser.add_argument("--peers", nargs="+", default=ENTRIES, choices=ENTRIES)
    parser.add_argument("--limit", type=float, default=10, help="the seconds that one solve by a peer may take")
    options = parser.parse_args()
    print(f"{machine()};", ", ".join(f"{peer} {importlib.metadata.version(peer)}" for peer in PEERS))
    table = [row for name in options.names for row in rows(name, options.peers, options.limit)]
    print_table("The Tresca brick beside conic solvers", ["problem", "solver", "time", "error", "speed-up"], table)


if __name__ == "__main__":
    main()
