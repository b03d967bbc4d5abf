"""Total FETI: a million unknowns beside CHOLMOD's linear solve, and two MPI ranks beside one."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import problems
import scipy.io
import scipy.sparse
import yardsticks
from harness import BUILD, Timing, at_least, at_most, check, in_turns, machine, print_table, seconds

import qpssn

Report = dict[str, Any]
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


def brick(launcher: list[str], parameters: dict[str, float], *flags: str) -> Timing[Report]:
    """Time a whole process, from the mesh to its report."""
    named = [f"--{name}={value}" for name, value in parameters.items()]
    start = time.perf_counter()
    with subprocess.Popen(
        [*launcher, "example", "brick", "--json", *named, *flags], stdout=subprocess.PIPE, env=os.environ | AS_ROOT
    ) as process:
        assert process.stdout is not None
        report = json.loads(b"".join([*iter(process.stdout.readline, b"}\n"), b"}"]))
        elapsed = time.perf_counter() - start
        peak = os.wait4(process.pid, 0)[2].ru_maxrss * 1024
    if report["status"] != "solved":
        sys.exit(f"the brick with {parameters} is {report['status']}")
    return Timing(report, elapsed, peak)


def error(parameters: dict[str, float], folder: Path) -> float:
    """Return the largest relative error of an answer in the gluing, the balance of forces and Coulomb's law."""
    given = qpssn.example("brick", **parameters).args
    u, normal, tangent = (np.asarray(scipy.io.mmread(folder / f"{name}.mtx")) for name in ("u", "normal", "tangent"))
    parts = np.hstack(
        [np.asarray(scipy.io.mmread(folder / f"subdomain_u{k + 1}.mtx")) for k in range(len(given["K"]))]
    ).T
    u, forces = u.ravel(), np.vstack([normal.T, tangent.T])
    rows = scipy.sparse.vstack([given["N"], *given["T"]])
    balance, diagonal = rows.T @ forces.ravel(), np.zeros(len(u))
    for k, f, numbers, part in zip(given["K"], given["f"], given["maps"], parts, strict=True):
        balance[numbers] += k @ part - f
        diagonal[numbers] += k.diagonal()
    balance[given["fixed"]] = 0
    jumps = np.concatenate([(parts - u[np.array(given["maps"])]).ravel(), u[given["fixed"]]])
    gluing = np.linalg.norm(jumps) / np.linalg.norm(parts)

    # A step of a tenth of the nodes' own stiffness turns gaps and slips into forces.
    trial = forces + (0.1 * (abs(rows) @ diagonal) * (rows @ u)).reshape(forces.shape)
    trial[0] = np.maximum(trial[0], 0)
    trial[1:] *= np.minimum(1, given["friction"].item() * trial[0] / np.maximum(np.hypot(*trial[1:]), 1e-300))
    return float(max(gluing, max(np.linalg.norm(balance), np.linalg.norm(trial - forces)) / np.linalg.norm(forces)))


def million() -> None:
    """Solve the size-48 brick with Coulomb friction."""
    parameters = {"size": 48, "subdomains": 648, "friction": 0.3}
    problems.prepare("brick-24")
    unit = in_turns({"cholmod": lambda: yardsticks.cholmod("brick-24")}, 3)["cholmod"]
    with tempfile.TemporaryDirectory() as folder:
        ours = brick([str(BUILD / "qpssn")], parameters, "--tol=1e-6", f"--out={folder}")
        worst = error(parameters, Path(folder))
    check("the size-48 brick", worst, 1e-6)
    row = [seconds(ours.seconds), seconds(unit.seconds), at_most(ours.seconds / unit.seconds, 15)]
    print_table(
        f"The size-48 brick in 648 subdomains, with its assembly; {machine()}",
        ["time", "CHOLMOD at size 24", "ratio", "peak GiB", "products", "error"],
        [[*row, at_most(ours.peak / 2**30, 8), ours.value["products"], f"{worst:.0e}"]],
    )


def ranks() -> None:
    """Solve the size-24 brick on one and two ranks, of one thread each."""

    def solve(count: int) -> Timing[Report]:
        launcher = ["mpirun", "-n", str(count), str(BUILD / "qpssn-mpi")]
        report = brick(launcher, {"size": 24, "subdomains": 81}, "--threads=1").value
        return Timing(report, report["timings"]["total"])

    one, two = in_turns({"one": lambda: solve(1), "two": lambda: solve(2)}, 5).values()
    check("the force on two ranks", abs(two.value["normal_force"] / one.value["normal_force"] - 1))
    names = ["messages", "message_bytes", "reductions", "reduced_bytes"]
    traffic = [round(two.value["counts"][name] / two.value["products"]) for name in names]
    print_table(
        "The size-24 brick in 81 subdomains, and a rank's traffic for each product",
        ["one rank", "two ranks", "speed-up", *names],
        [[seconds(one.seconds), seconds(two.seconds), at_least(one.seconds / two.seconds, 1.6), *traffic]],
    )


if __name__ == "__main__":
    for suite in (million, ranks):
        if suite.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            suite()
