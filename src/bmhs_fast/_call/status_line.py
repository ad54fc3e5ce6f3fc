"""The line that follows a run on a terminal."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.text import Text

from .._support.terminal import percent
from ..result import Progress

_QUIET_SECONDS = 0.3  # a shorter run shows no progress


@contextmanager
def status_line() -> Iterator[Callable[[Progress], None]]:
    """A line on standard error that follows a run, and vanishes after it."""
    live = Live(
        console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
    )
    due = time.monotonic() + _QUIET_SECONDS

    def show(state: Progress) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + 0.09
            live.start()
            status = f"{state.runtime:.1f} s   best {state.value}   gap {percent(state.gap)}   Ctrl-C stops"
            live.update(Text(status), refresh=True)

    try:
        yield show
    finally:
        live.stop()
