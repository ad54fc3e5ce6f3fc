from collections.abc import Callable
from contextvars import ContextVar
from threading import Event
from typing import final

from .._support.types import StopReason
from .ledger import Ledger

CANCELLED: ContextVar[Event | None]

@final
class Watch:
    ledger: Ledger
    iterations: int
    listener: Callable[[], bool] | None
    value: int
    target: int
    eager: bool
    remaining: float
    reason: StopReason | None
    history: list[tuple[int, int]]
    def __init__(self, limit: float, target: int) -> None: ...
    def poll(self) -> bool: ...
    def record(self, value: int, iteration: int) -> None: ...
    def interrupt(self) -> None: ...
    def arrive(self) -> None: ...
    def fail(self, error: BaseException) -> None: ...
    def share_stop(self, inner: Watch) -> None: ...
    def take_stop(self, later: Watch) -> None: ...
    def extend(self, seconds: float) -> None: ...
