"""The threads of one run."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, TypeVar

from .watch import Watch

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

T = TypeVar("T")


class Workers:
    """Tasks must not depend on each other, so that the number of workers cannot change a result."""

    def __init__(self, workers: int, watch: Watch) -> None:
        self.helpers, self.watch = workers - 1, watch
        self.pool: ThreadPoolExecutor | None = None

    def each(self, work: Callable[[T, bool], T | None], tasks: Iterable[T], *, alone: bool = False) -> None:
        """Do each task, and any that `work` returns as the rest of one.

        `work` is told whether it is in this thread, which alone may let in Ctrl-C and the callback.
        """
        waiting = deque(tasks)

        def take(in_charge: bool) -> None:
            while True:
                try:
                    task = waiting.popleft()
                except IndexError:
                    return
                if (rest := work(task, in_charge)) is not None:
                    waiting.append(rest)

        futures = []
        try:
            if self.helpers and not alone:
                if self.pool is None:
                    from concurrent.futures import ThreadPoolExecutor  # takes 10 ms to import

                    self.pool = ThreadPoolExecutor(self.helpers, "bmhs")
                futures = [self.pool.submit(take, False) for _ in range(min(self.helpers, len(waiting) - 1))]
            take(True)
        except KeyboardInterrupt:
            self.watch.interrupt()
        for future in futures:
            future.result()

    def close(self) -> None:
        if self.pool is not None:
            self.pool.shutdown()
