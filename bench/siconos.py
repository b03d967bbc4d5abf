"""Time Coulomb friction beside the best solver of Siconos Numerics for each problem."""

import argparse
import os
import statistics
import subprocess
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import problems
import scipy.sparse
import yardsticks
from conic import by_node, dual
from contact import compare, with_friction
from harness import ACCURACY, BUILD, Timing, at_least, check, machine, median, print_table, seconds, timed
from problems import Arguments, Vector

import qpssn

PROBLEM, ANSWER = BUILD / "bench" / "friction.problem", BUILD / "bench" / "friction.answer"

# The names are those of native/siconos.c.
SOLVERS_2D = ["nsgs-2d", "nsgs-2d-dense", "cpg-2d", "lemke-2d"]
SOLVERS_3D = ["nsgs", "nsgs-projection", "nsgs-newton", "prox", "newton-ac", "newton-ac-dense", "newton-fb"]
SOLVERS_3D += ["admm", "admm-adaptive"]
# These store all of W, which takes gigabytes beyond that many unknowns.
DENSE, DENSE_LIMIT = {"nsgs-2d-dense", "cpg-2d", "lemke-2d", "newton-ac-dense"}, 8000
BRICK_SOLVERS = {
    "global": ["global-admm", "global-admm-adaptive", "global-admm-norm", "global-newton"],
    "local": ["newton-ac-dense", "admm", "nsgs-projection", "prox"],
}

# Seconds for a process to start and to repeat a quick solve.
START = 0.2


def triplets(matrix: Any) -> list[Any]:
    """List a matrix's shape, rows, columns and values."""
    entries = scipy.sparse.coo_array(matrix)
    return [entries.shape, entries.row, entries.col, entries.data]


def write(*vectors: Any) -> None:
    """Store the problem for the timing programs."""
    np.concatenate([np.r_[np.size(v), np.ravel(v)] for v in vectors]).astype(float).tofile(PROBLEM)


def run(program: str, arguments: Sequence[str] = (), limit: float | None = None) -> Timing[Vector] | None:
    """Run a timing program on the stored problem. Return nothing if it fails or is too slow."""
    setting = {**os.environ, **yardsticks.best_setting()}
    environment = {name: value for name, value in setting.items() if value is not None}
    command = [str(BUILD / "bench" / program), *arguments, str(PROBLEM), str(ANSWER)]
    try:
        subprocess.run(command, env=environment, timeout=limit, check=True, capture_output=True)
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return None
    answer = np.fromfile(ANSWER)
    return Timing(answer[1:], answer[0])


def fastest(
    solvers: Iterable[str],
    error: Callable[[Vector], float],
    limit: float,
    start: float = START,
    loosest: float = ACCURACY,
) -> Timing[str] | None:
    """Return the quickest solver with an accurate answer. One that stops too soon gets a tighter tolerance."""
    best = None
    for solver in solvers:
        for tolerance in loosest * 0.1 ** np.arange(8):
            timing = run("siconos", [solver, str(tolerance)], start + limit)
            if timing is None or timing.seconds > limit:
                break
            if error(timing.value) <= ACCURACY:
                best, limit = Timing(solver, timing.seconds), timing.seconds
                break
    return best


def fclib_error(arguments: Arguments, x: Vector) -> float:
    """Return ‖x − Π(x − û)‖/‖q‖, where û = u + 𝓕‖u_t‖e_n and Π projects onto the friction cones."""
    q, friction, dim = np.ravel(arguments["q"]), np.ravel(arguments["friction"]), arguments["dim"]
    u = (arguments["W"] @ x + q).reshape(-1, dim)
    u[:, 0] += friction * np.linalg.norm(u[:, 1:], axis=1)
    y = x.reshape(u.shape) - u
    radius = np.linalg.norm(y[:, 1:], axis=1)
    y[:, 0] = np.maximum(np.maximum(y[:, 0], (y[:, 0] + friction * radius) / (1 + friction**2)), 0)
    y[:, 1:] *= np.minimum(1, friction * y[:, 0] / np.maximum(radius, 1e-300))[:, None]
    return float(np.linalg.norm(x - y.ravel()) / np.linalg.norm(q))


def local(file: Path, limit: float) -> tuple[int, float, Timing[str] | None]:
    """Return a file's number of contacts, our time, and the best of Siconos."""
    arguments = qpssn.load(file)
    dim = arguments["dim"]
    contacts = np.size(arguments["q"]) // dim
    write(dim, np.broadcast_to(np.ravel(arguments["friction"]), contacts), arguments["q"], *triplets(arguments["W"]))

    def error(x: Vector) -> float:
        return fclib_error(arguments, x)

    def ours() -> float:
        timing = run("local")
        check(f"the answer for {file.name}", error(timing.value) if timing else np.inf)
        return timing.seconds if timing else np.inf

    # A short first round keeps the solvers that fail from using up the whole limit.
    solvers = [s for s in (SOLVERS_2D if dim == 2 else SOLVERS_3D) if s not in DENSE or dim * contacts <= DENSE_LIMIT]
    best = fastest(solvers, error, min(0.1, limit)) or fastest(solvers, error, limit)
    return contacts, statistics.median(ours() for _ in range(3)), best


def print_local(files: Sequence[Path], limit: float) -> None:
    """Compare on problems in FCLIB's local form."""
    rows: list[list[object]] = []
    ratios, both = [], []
    for file in files:
        contacts, ours, best = local(file, limit)
        ratios.append((best.seconds if best else limit) / ours)
        both += ratios[-1:] if best else []
        theirs = [seconds(best.seconds), best.value] if best else [f"> {seconds(limit)}", "none"]
        rows.append([file.stem, contacts, seconds(ours), *theirs, f"{'' if best else '> '}{ratios[-1]:.3g}"])
    mean = at_least(statistics.geometric_mean(ratios), 1)
    rows.append(["geometric mean, with the limit for a failure", "", "", "", "", mean])
    if both:
        rows.append(
            [f"the same on the {len(both)} that both solve", *[""] * 4, f"{statistics.geometric_mean(both):.2f}"]
        )
    header = ["problem", "contacts", "qpssn", "Siconos", "its solver", "speed-up"]
    print_table("Local Coulomb problems, to 1e-8 in FCLIB's measure", header, rows)


def brick_form(form: str, arguments: Arguments, friction: float) -> tuple[float, Callable[[Vector], Any]]:
    """Store the brick, scaled to a diagonal near 1. Return the seconds that count, and what turns x into u and λ."""
    rows, nodes = by_node(arguments["N"], *arguments["T"]), arguments["N"].shape[0]
    if form == "local":
        program = median(timed(lambda: dual(arguments)) for _ in range(3))
        write(3, np.full(nodes, friction), program.value.c, *triplets(program.value.P))
        return program.seconds, lambda x: program.value.answer(x, x)
    scale, size = arguments["K"].diagonal().mean(), 3 * nodes
    k, f = arguments["K"] / scale, arguments["f"] / scale
    write(3, np.full(nodes, friction), f, *triplets(k), np.zeros(size), *triplets(-rows.T))
    return 0, lambda x: (x[size:], scale * x[:size].reshape(nodes, 3))


def print_brick(forms: Sequence[str], limit: float) -> None:
    """Compare on the size-14 brick. For the local form Siconos borrows our factorization, whose time counts."""
    name, friction = "brick-14", 0.3
    t = compare(name, {"qpssn": {"friction": friction}}, 3)
    arguments, ours = problems.load(name), t["qpssn"].seconds

    def row(form: str) -> list[object]:
        forming, answer = brick_form(form, arguments, friction)

        def error(x: Vector) -> float:
            u, forces = answer(x)
            coulomb = with_friction(arguments, friction)
            return problems.contact_error(coulomb, u, forces[:, 0], forces[:, 1:], t["CHOLMOD"].value)

        best = fastest(BRICK_SOLVERS[form], error, limit, start=0.5, loosest=1e-5 if form == "global" else ACCURACY)
        theirs = forming + (best.seconds if best else limit)
        above = "" if best else "> "
        ratio = above + at_least(theirs / ours, 3)
        return [form, seconds(ours), above + seconds(theirs), best.value if best else "none", ratio]

    title = f"The size-14 Coulomb brick, whose linear solve takes CHOLMOD {seconds(t['CHOLMOD'].seconds)}"
    print_table(title, ["Siconos' form", "qpssn", "Siconos", "its solver", "speed-up"], map(row, forms))


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["*", "brick"], help="patterns of file names, or 'brick'")
    parser.add_argument("--limit", type=float, default=5, help="the seconds that one of Siconos' solvers may take")
    parser.add_argument(
        "--forms", nargs="+", default=list(BRICK_SOLVERS), choices=list(BRICK_SOLVERS), help="of the brick"
    )
    options = parser.parse_args()
    version = subprocess.run(
        ["dpkg-query", "-Wf", "${Version}", "libsiconos-numerics-dev"], capture_output=True, check=False
    )
    print(f"{machine()}; Siconos Numerics {version.stdout.decode()}")
    if data := os.environ.get("QPSSN_TEST_DATA"):
        if files := sorted({file for part in options.parts for file in Path(data, "friction").glob(f"{part}.mat")}):
            print_local(files, options.limit)
    else:
        print("QPSSN_TEST_DATA does not name the folder of public data, so the local problems are skipped")
    if "brick" in options.parts:
        print_brick(options.forms, options.limit)


if __name__ == "__main__":
    main()
