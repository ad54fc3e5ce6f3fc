"""The keyword arguments of `solve`, checked."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .._model.numbers import Number, as_number
from .._support.checks import real, whole
from ..methods import Auto, Exact, Method, resolve
from ..result import Progress

Callback = Callable[[Progress], object]
DEFAULT_ITERATIONS = 50_000
MOST_WORKERS = 1024


class Heartbeat:
    """A callback that is only called ten times a second, so that improvements cost no trips into Python."""

    def __init__(self, should_stop: Callable[[], bool]) -> None:
        self.should_stop = should_stop

    def __call__(self, _: Progress) -> bool:
        return self.should_stop()


@dataclass(frozen=True)
class Options:
    """Making them starts the run's clock."""

    method: Method
    seed: int = 0
    iterations: int | None = None
    time_limit: float | None = None
    target: Number | None = None
    workers: int = 1
    initial: Any = None
    callback: Callback | None = None
    progress: bool = False
    head_start: Any = None  # what the short cut has done on this problem
    started: float = field(default_factory=time.perf_counter)


def checked_options(
    method: str | Method,
    seed: Any,
    iterations: Any,
    time_limit: Any,
    target: Any,
    workers: Any,
    initial: Any,
    callback: Callback | None,
    progress: bool,
    head_start: Any = None,
) -> Options:
    method = resolve(method)
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    if seed is None:  # 52 bits survive any JSON reader
        seed = 0 if isinstance(method, Auto | Exact) else int.from_bytes(os.urandom(7)) >> 4
    return Options(
        method,
        whole(seed, "seed", 0, 2**64 - 1),
        None if iterations is None else whole(iterations, "iterations", 0),
        None if time_limit is None else real(time_limit, "time_limit", 0),
        None if target is None else as_number(target, "target"),
        1 if workers is None else whole(workers, "workers", 1, MOST_WORKERS),
        initial,
        callback,
        progress,
        head_start,
    )
