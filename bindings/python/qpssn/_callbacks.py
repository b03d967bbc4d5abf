"""Python functions that the library calls, and Ctrl-C."""

import contextlib
import ctypes
import itertools
import math
import sys
import threading
from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple

from . import _library as c
from ._values import real_array, view

Hook = Callable[[c.Call], object]
"""Answers one call from the library. A true result asks it to stop."""


class Progress(NamedTuple):
    """One iterate, as the option `callback` gets it. `time` is in seconds."""

    iteration: int
    products: int
    residual: float
    objective: float
    time: float


class Switchboard:
    """One C callback that passes each call to the hook that its `user` numbers."""

    def __init__(self) -> None:
        self.hooks: dict[int, Hook] = {}
        self.errors: list[BaseException] = []
        answers = _answer(self.hooks, self.errors)
        next(answers)
        self._callback = c.Callback(answers.send)
        self.address = ctypes.c_void_p.from_buffer(self._callback).value


def _answer(hooks: dict[int, Hook], errors: list[BaseException]) -> Generator[int, int, None]:
    """Run the hook for each call that is sent in, and keep its exception.

    Python raises a pending KeyboardInterrupt on entry to a function, before any try,
    and ctypes would print and drop it. A generator is entered inside its try.
    """
    stop = False
    while True:
        try:
            for _ in itertools.repeat(None):
                call = None
                call = c.Call.from_address((yield stop))
                stop = bool(errors or hooks[call.user](call))
        except BaseException as error:
            if call is None and isinstance(error, GeneratorExit):
                return
            errors.append(error)
            stop = True


def hook_for(name: str, function: Callable[..., Any]) -> Hook:
    """Adapt the function given as that argument or option."""

    def apply(call: c.Call) -> None:
        y = real_array(f"the result of {name}", function(view(call.x, call.size).copy()))
        if y.size != call.size and (name == "A" or y.ndim > 0):
            raise ValueError(f"{name} returned {y.size} values for a vector of {call.size}: it must return as many")
        view(call.y, call.size)[:] = y.ravel()

    def log(call: c.Call) -> None:
        function(call.line.decode(errors="replace"))

    if name == "callback":
        return lambda call: function(Progress(call.iteration, call.products, call.residual, call.objective, call.time))
    if name == "interrupt":
        return lambda _: function()
    return log if name == "log" else apply


def print_line(line: str) -> None:
    """Write to whatever sys.stdout is now, which in a notebook is the cell."""
    print(line, end="", flush=True)


class CtrlC:
    """The option `interrupt`.

    On the main thread, being called is enough: Python then runs its signal handlers.
    Other threads get no signals, so they watch for a Ctrl-C that the main thread got.
    """

    count = 0
    """How many have ended a call on the main thread."""

    def __init__(self) -> None:
        self._before = None if threading.current_thread() is threading.main_thread() else self._state()

    def __call__(self) -> None:
        if self._before is not None:
            count, pending = self._state()
            if count != self._before[0] or any(error not in self._before[1] for error in pending):
                raise KeyboardInterrupt

    @classmethod
    def _state(cls) -> tuple[int, list[KeyboardInterrupt]]:
        # The one being handled, as in leaving a thread pool's `with`, or the one that ended the script.
        handled: object = sys._current_exceptions().get(threading.main_thread().ident or 0)
        errors = handled[1] if isinstance(handled, tuple) else handled, getattr(sys, "last_value", None)
        return cls.count, [error for error in errors if isinstance(error, KeyboardInterrupt)]


@contextlib.contextmanager
def progress_bar(tol: float, callback: Callable[[Progress], object] | None) -> Iterator[Callable[[Progress], object]]:
    """Yield a callback that shows how many of the digits of tol the residual has reached."""
    from tqdm.auto import tqdm

    digits = max(-math.log10(tol), 1.0) if tol > 0 else 1.0
    with tqdm(total=digits, bar_format="{percentage:3.0f}%|{bar}| {elapsed}{postfix}") as bar:

        def show(p: Progress) -> object:
            reached = digits if p.residual <= tol else -math.log10(p.residual)
            bar.set_postfix_str(f"iteration {p.iteration}, residual {p.residual:.1e}", refresh=False)
            bar.update(max(0.0, min(reached, digits) - bar.n))
            return callback(p) if callback else False

        yield show
