"""Telling the callback, the terminal and the log how a run stands."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from .._run.state import Run
from .._support.checks import flag, spelled_out
from .._support.errors import InputTypeError
from ..result import Progress, relative_gap

Callback = Callable[[Progress], object]


class StopCheck:
    """A callback that is only called ten times a second, so that improvements cost no trips into Python."""

    def __init__(self, should_stop: Callable[[], bool]) -> None:
        self.should_stop = should_stop

    def __call__(self, _: Progress) -> bool:
        return self.should_stop()


@contextmanager
def listening(run: Run[Any], callback: Callback | None, progress: bool, is_logged: bool) -> Iterator[None]:
    if callback is not None and not callable(callback):
        raise InputTypeError(f"callback must be callable, not {type(callback).__name__}").at("callback")
    listeners, watch = [] if callback is None else [callback], run.watch

    def report() -> bool:
        best, bound = run.standing()
        state = Progress(best, bound, relative_gap(best, bound), watch.iterations, run.settings.elapsed)
        answers = [flag(listener(state), "what the callback returns") for listener in listeners]
        return any(answers)

    with ExitStack() as stack:
        if is_logged:
            stack.enter_context(_logging(run))
        if flag(progress, "progress") and sys.stderr is not None and sys.stderr.isatty():
            before = time.perf_counter()
            from .status_line import status_line  # rich is slow to import, which does not count against the limit

            watch.extend(time.perf_counter() - before)
            listeners.append(stack.enter_context(status_line()))
        watch.listener = report if listeners else None
        watch.eager = callback is not None and not isinstance(callback, StopCheck)
        try:
            yield
        finally:
            watch.listener = None


@contextmanager
def _logging(run: Run[Any]) -> Iterator[None]:
    import logging  # the program has imported it already

    logger = logging.getLogger("bmhs_fast")
    ledger = run.settings.ledger

    def log(text: str) -> None:
        logger.info("%8.3f s  %s", run.settings.elapsed, text)

    def log_change() -> None:
        value, bound = run.standing()
        log(f"{ledger.engine or 'initial'}: value {spelled_out(value)}, bound {spelled_out(bound)}")

    ledger.log = log
    ledger.on_change = log_change
    try:
        yield
    finally:  # the result keeps the ledger, and must not keep the run
        ledger.log = ledger.on_change = None
