"""Time `factorize` beside CHOLMOD and PARDISO, and the kernels beside dgemm and STREAM."""

import argparse
import json
import subprocess
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

import problems
import yardsticks
from harness import BUILD, Timing, at_least, at_most, check, fresh, in_turns, machine, print_table, seconds, timed


def factorize_and_solve(name: str) -> Timing[None]:
    """Time qpssn from the matrix in memory to one solution."""
    import qpssn

    arguments = problems.load(name)
    qpssn.methods()  # loads the library
    timing = timed(lambda: qpssn.factorize(arguments["K"]).solve(arguments["f"]))
    check(f"the solution for {name}", problems.linear_error(arguments, timing.value))
    return Timing(None, timing.seconds, timing.peak)


def solver_row(name: str, repeats: int) -> list[object]:
    """Compare the direct solvers on one matrix."""
    unknowns = len(problems.prepare(name)["f"])
    contenders: dict[str, Callable[[], Timing[Any]]] = {
        "qpssn": partial(fresh, factorize_and_solve, name),
        "CHOLMOD": partial(yardsticks.cholmod, name),
    }
    if yardsticks.has_pardiso():
        contenders["PARDISO"] = partial(yardsticks.pardiso, name)
    t = in_turns(contenders, repeats)
    unit = t["CHOLMOD"].seconds
    pardiso = f"{t['PARDISO'].seconds / unit:.2f}" if "PARDISO" in t else ""
    return [name, f"{unknowns:,}", seconds(unit), at_most(t["qpssn"].seconds / unit, 0.7), pardiso]


def kernel_rows() -> list[list[object]]:
    """Compare the rates that bench/kernels measures with the machine's."""
    dgemm = yardsticks.dgemm(yardsticks.best_setting())

    def row(line: str) -> list[object]:
        rate = json.loads(line)
        if flops := rate["Flops"]:
            return [
                rate["Name"],
                f"{flops / 1e9:.0f} GFLOP/s",
                f"dgemm {dgemm / 1e9:.0f}",
                at_least(flops / dgemm, 0.7),
            ]
        own, triad = rate["Bytes"] / 1e9, rate["Triad"] / 1e9
        return [rate["Name"], f"{own:.0f} GB/s", f"triad {triad:.0f}", at_least(own / triad, 0.75)]

    return [row(line) for line in subprocess.check_output([BUILD / "bench" / "kernels"], text=True).splitlines()]


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*problems.NAMES, "kernels"], help="problems, or 'kernels'")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    mkl = f"; MKL {version('mkl')}" if yardsticks.has_pardiso() else ""
    print(f"{machine()}; {yardsticks.describe_cholmod()}{mkl}")
    if names := [name for name in options.parts if name != "kernels"]:
        header = ["matrix", "unknowns", "CHOLMOD", "qpssn / CHOLMOD", "PARDISO / CHOLMOD"]
        print_table("Analysis, factorization and one solve", header, (solver_row(n, options.repeats) for n in names))
    if "kernels" in options.parts:
        print_table("Kernels, on all cores", ["work", "rate", "yardstick", "share"], kernel_rows())


if __name__ == "__main__":
    main()
