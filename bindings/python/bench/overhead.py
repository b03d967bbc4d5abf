"""What the Python binding adds, beside the same work in Go: overhead.py PROGRAM."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import qpssn

REPEATS = 200  # as in direct.go


def medians(go: "subprocess.Popen[str]", name: str, work: Callable[[], object], rounds: int) -> tuple[float, float]:
    """Time Python and Go in turn, so that a drift in the machine's speed meets both."""
    assert go.stdin
    assert go.stdout
    ours, theirs = [], []
    for _ in range(rounds):
        print(name, file=go.stdin, flush=True)
        theirs.append(float(go.stdout.readline()))
        start = time.perf_counter()
        work()
        ours.append(time.perf_counter() - start)
    return statistics.median(ours), statistics.median(theirs)


def main(program: str) -> None:
    brick, wire = qpssn.example("brick", size=14).args, qpssn.example("wire", n=8).args
    solver = qpssn.Solver(**wire)

    def small() -> None:
        for _ in range(REPEATS):
            solver.update(b=wire["b"])
            assert solver.solve().status == "solved"

    with subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        python, go = medians(process, "brick", lambda: qpssn.contact(**brick), 21)
        print(f"size-14 brick:          Go {go:.3f} s, Python {python:.3f} s: {python / go - 1:+.1%}")
        python, go = (1e6 * seconds / REPEATS for seconds in medians(process, "small", small, 21))
        print(f"small update and solve: Go {go:.0f} µs, Python {python:.0f} µs: {python - go:+.0f} µs")


if __name__ == "__main__":
    main(sys.argv[1])
