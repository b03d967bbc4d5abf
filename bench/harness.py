"""What the benchmark suites share: medians, fresh processes and one table format."""

import importlib
import inspect
import os
import pickle
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

T = TypeVar("T")

# Changes to a process's environment; None removes a variable.
Environment = Mapping[str, str | None]

BUILD = Path(__file__).resolve().parent.parent / "build"
ACCURACY = 1e-8


@dataclass(frozen=True)
class Timing(Generic[T]):
    """What a piece of work returned, how long it took, and its process's peak memory in bytes."""

    value: T
    seconds: float
    peak: float = 0


def timed(work: Callable[[], T]) -> Timing[T]:
    """Run work once."""
    start = time.perf_counter()
    value = work()
    seconds = time.perf_counter() - start
    return Timing(value, seconds, peak_memory())


def median(timings: Iterable[Timing[T]]) -> Timing[T]:
    """Return the last value, with the medians of the times and of the peaks."""
    runs = list(timings)
    return Timing(runs[-1].value, statistics.median(t.seconds for t in runs), statistics.median(t.peak for t in runs))


def in_turns(contenders: Mapping[str, Callable[[], Timing[Any]]], repeats: int) -> dict[str, Timing[Any]]:
    """Return each contender's median. They take turns, so a drifting machine slows all alike."""
    rounds = [{name: run() for name, run in contenders.items()} for _ in range(repeats)]
    return {name: median(results[name] for results in rounds) for name in contenders}


def peak_memory() -> float:
    """Return this process's peak resident bytes. Unlike getrusage, this does not count its parent's."""
    return 1024 * float(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def fresh(function: Callable[..., T], *arguments: object, environment: Environment | None = None) -> T:
    """Call a top-level function of a file in bench/ in a new process, which has its own peak memory and settings."""
    variables = {name: value for name, value in {**os.environ, **(environment or {})}.items() if value is not None}
    call = Path(inspect.getfile(function)).stem, function.__name__, arguments
    with tempfile.NamedTemporaryFile() as answer:
        command = [sys.executable, "-c", "import harness; harness._serve()", answer.name]
        subprocess.run(command, input=pickle.dumps(call), env=variables, cwd=Path(__file__).parent, check=True)
        value: T = pickle.load(answer)
    return value


def _serve() -> None:
    module, name, arguments = pickle.load(sys.stdin.buffer)
    Path(sys.argv[1]).write_bytes(pickle.dumps(getattr(importlib.import_module(module), name)(*arguments)))


def check(what: str, error: float, limit: float = ACCURACY) -> None:
    """End the benchmark if a timed answer is not accurate."""
    if not error <= limit:
        sys.exit(f"{what} is wrong: its error is {error:.1e}, and the limit is {limit:.0e}")


def at_most(value: float, target: float) -> str:
    """Format a ratio beside the target that it should not exceed."""
    return f"{value:.2f} (≤ {target:g}{'' if value <= target else ', missed'})"


def at_least(value: float, target: float) -> str:
    """Format a ratio beside the target that it should reach."""
    return f"{value:.2f} (≥ {target:g}{'' if value >= target else ', missed'})"


def seconds(value: float) -> str:
    """Format a time to three digits."""
    return f"{value:.3g} s" if value >= 1 else f"{1e3 * value:.3g} ms"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, ready for the docs."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    print(f"\n{title}\n")
    for row in cells:
        print("|", " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)), "|", flush=True)


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0))


def processor(field: str) -> str:
    """Return a field of /proc/cpuinfo, or nothing."""
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next((line.split(":", 1)[1].strip() for line in lines if line.startswith(field)), "")


def machine() -> str:
    """Describe the hardware."""
    return f"{processor('model name') or platform.machine()}, {cores()} cores"
