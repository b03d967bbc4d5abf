"""What the Python binding adds, beside the same work in Go: overhead.py PROGRAM."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import qpssn

REPEATS = 200  # as in direct.go
SETTLE = 0.03  # seconds for the other process to finish collecting its garbage


def medians(go: "subprocess.Popen[str]", name: str, work: Callable[[], object], rounds: int) -> tuple[float, float]:
    """Return Go's time and what Python adds. They take turns, so that a drift in the machine's speed cancels."""
    assert go.stdin
    assert go.stdout
    direct, added = [], []
    for _ in range(rounds):
        time.sleep(SETTLE)
        print(name, file=go.stdin, flush=True)
        direct.append(float(go.stdout.readline()))
        time.sleep(SETTLE)
        start = time.perf_counter()
        work()
        added.append(time.perf_counter() - start - direct[-1])
    return statistics.median(direct), statistics.median(added)


def main(program: str) -> None:
    brick, wire = qpssn.example("brick", size=14).args, qpssn.example("wire", n=8).args
    solver = qpssn.Solver(**wire)

    def small() -> None:
        for _ in range(REPEATS):
            solver.update(b=wire["b"])
            assert solver.solve().status == "solved"

    with subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        go, added = medians(process, "brick", lambda: qpssn.contact(**brick), 51)
        print(f"size-14 brick: {go:.3f} s in Go; Python adds {added / go:.1%}")
        go, added = (1e6 * seconds / REPEATS for seconds in medians(process, "small", small, 21))
        print(f"small update and solve: {go:.0f} µs in Go; Python adds {added:.0f} µs")


if __name__ == "__main__":
    main(sys.argv[1])
