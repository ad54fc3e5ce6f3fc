"""Telling the callback and the terminal how a run stands."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from .._run.state import Run
from .._support.checks import flag
from ..result import Progress, relative_gap

Callback = Callable[[Progress], object]


class StopCheck:
    """A callback that is only called ten times a second, so that improvements cost no trips into Python."""

    def __init__(self, should_stop: Callable[[], bool]) -> None:
        self.should_stop = should_stop

    def __call__(self, _: Progress) -> bool:
        return self.should_stop()


@contextmanager
def listening(run: Run[Any], callback: Callback | None, progress: bool) -> Iterator[None]:
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    listeners, watch = [] if callback is None else [callback], run.watch

    def report() -> bool:
        best, bound = run.standing()
        state = Progress(best, bound, relative_gap(best, bound), watch.iterations, run.settings.elapsed)
        answers = [flag(listener(state), "what the callback returns") for listener in listeners]
        return any(answers)

    with ExitStack() as stack:
        if flag(progress, "progress") and sys.stderr is not None and sys.stderr.isatty():
            before = time.perf_counter()
            from .status_line import status_line  # rich is slow to import, which does not count against the limit

            watch.extend(time.perf_counter() - before)
            listeners.append(stack.enter_context(status_line()))
        watch.listener, watch.eager = (
            report if listeners else None,
            callback is not None and not isinstance(callback, StopCheck),
        )
        try:
            yield
        finally:
            watch.listener = None
