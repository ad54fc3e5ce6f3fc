"""The threads of one run."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from types import FrameType
from typing import TYPE_CHECKING, Any, TypeVar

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
        self.usual_handler: Any = None  # of Ctrl-C, while ours takes its place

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
                pool = self.pool or self._start()
                for _ in range(min(self.helpers, len(waiting) - 1)):
                    futures.append(pool.submit(take, False))
            take(True)
        except KeyboardInterrupt:
            self.watch.interrupt()
        except BaseException:
            self.watch.interrupt()  # so that the others stop
            raise
        finally:  # the caller is about to read what they write
            for future in futures:
                future.result()

    def _start(self) -> ThreadPoolExecutor:
        """From here to `close`, Ctrl-C only tells the watch.

        A `KeyboardInterrupt` inside `submit` could leave a lock held, or a thread running that nobody waits for.
        """
        import signal  # these take 10 ms to import, and most runs have one thread
        import threading
        from concurrent.futures import ThreadPoolExecutor

        self.pool = ThreadPoolExecutor(self.helpers, "bmhs")
        handler = signal.getsignal(signal.SIGINT)
        if callable(handler) and threading.current_thread() is threading.main_thread():
            self.usual_handler = handler
            signal.signal(signal.SIGINT, self._on_ctrl_c)
        return self.pool

    def _on_ctrl_c(self, number: int, frame: FrameType | None) -> None:
        try:
            self.usual_handler(number, frame)
        except BaseException as error:
            if self.watch.reason == "interrupted":  # a second one gets through, as to a callback that hangs
                raise
            self.watch.fail(error)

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
        if self.pool is None:
            return
        import signal

        try:
            self.pool.shutdown()
        finally:
            if signal.getsignal(signal.SIGINT) == self._on_ctrl_c:
                signal.signal(signal.SIGINT, self.usual_handler)
