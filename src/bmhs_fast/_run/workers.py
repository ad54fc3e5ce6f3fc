"""The threads of one run."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, TypeVar

from .watch import Watch

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

T = TypeVar("T")
_SLICE = 4096  # harmonies; fewer would cost more in Python than they gain in balance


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

        def take(main_thread: bool) -> None:
            while True:
                try:
                    task = waiting.popleft()
                except IndexError:
                    return
                if (rest := work(task, main_thread)) is not None:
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

    def share_round(self, memories: Sequence[T], total: int, step: Callable[[T, int, bool], bool], alone: bool) -> None:
        """Split so many harmonies evenly among the memories. `step` makes some, and says whether to go on.

        Threads take the memories in turn, a slice at a time, so that all finish together.
        """

        def take_slice(task: tuple[T, int], main_thread: bool) -> tuple[T, int] | None:
            memory, left = task
            going = step(memory, min(left, _SLICE), main_thread)
            return (memory, left - _SLICE) if going and left > _SLICE else None

        count = len(memories)
        self.each(
            take_slice, [(one, (total + count - 1 - at) // count) for at, one in enumerate(memories)], alone=alone
        )

    def close(self) -> None:
        if self.pool is not None:
            self.pool.shutdown()
