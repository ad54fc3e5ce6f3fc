"""Telling the callback and the terminal how a run stands, and letting Ctrl-C end it cleanly."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..result import Progress, relative_gap
from .state import Run


@contextmanager
def watched(run: Run[Any]) -> Iterator[None]:
    options, watch = run.options, run.watch
    listeners = [] if options.callback is None else [options.callback]

    def report() -> bool:
        state = _progress(run)
        answers = [listener(state) for listener in listeners]
        return any(answers)

    try:
        with ExitStack() as stack:
            if options.progress and sys.stderr is not None and sys.stderr.isatty():
                with run.off_the_clock():
                    from .status_line import status_line  # rich is slow to import
                listeners.append(stack.enter_context(status_line()))
            watch.listener = report if listeners else None
            yield
    except KeyboardInterrupt:
        watch.interrupt()
    finally:
        run.crew.close()
        watch.listener = None
    if watch.error is not None:
        raise watch.error


def _progress(run: Run[Any]) -> Progress:
    best, bound = run.standing()
    return Progress(
        best, bound, relative_gap(best, bound), run.watch.iterations, time.perf_counter() - run.options.started
    )
