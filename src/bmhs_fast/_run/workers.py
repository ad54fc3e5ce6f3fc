"""The threads of one run. They only call kernels, while the caller's thread hands out tasks and waits."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Sequence
from types import FrameType
from typing import TYPE_CHECKING, Any

from .watch import Watch

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

_POLL_SECONDS = 0.01  # between two chances for Ctrl-C and the callback, while the caller's thread waits


class _Batch:
    """Tasks that were started together."""

    def __init__(self, owner: Any, tasks: int) -> None:
        self.owner = owner
        self.tasks = tasks  # that are not done


class Workers:
    def __init__(self, count: int, watch: Watch) -> None:
        from queue import SimpleQueue  # like the imports below, it takes milliseconds, and most runs have one thread

        self.count = count
        self.watch = watch
        self.tasks = 0  # that are started and not yet waited for
        self.waiting: deque[tuple[Callable[[], object], _Batch, float]] = deque()  # each with its seconds so far
        self.finished: SimpleQueue[tuple[_Batch, float, BaseException | None]] = SimpleQueue()
        self.pool: ThreadPoolExecutor | None = None
        self.usual_handler: Any = None  # of Ctrl-C, while ours takes its place

    def start(self, calls: Sequence[Callable[[], object]], owner: Any) -> None:
        """They go first, since what is already waiting is the rest of tasks that have had some time."""
        pool = self.pool or self._make_pool()
        batch = _Batch(owner, len(calls))
        self.waiting.extendleft((call, batch, 0.0) for call in calls)
        self.tasks += len(calls)
        for _ in calls:
            pool.submit(self._finish_a_task)

    def _finish_a_task(self) -> None:
        """A call that asks to be made again goes to the back, so that the tasks of a batch end at about one time."""
        while True:
            call, batch, seconds = self.waiting.popleft()
            began = time.perf_counter()
            try:
                has_more = call()
            except BaseException as error:
                self.finished.put((batch, seconds, error))
                return
            seconds += time.perf_counter() - began
            if not has_more:
                self.finished.put((batch, seconds, None))
                return
            self.waiting.append((call, batch, seconds))

    def wait(self) -> tuple[Any, float, bool]:
        """Until a task is done: its owner, the time that it took, and whether it was the last of its batch."""
        from queue import Empty

        while True:
            self.watch.poll()
            try:
                batch, seconds, error = self.finished.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if error is not None:
                raise error
            self.tasks -= 1
            batch.tasks -= 1
            return batch.owner, seconds, not batch.tasks

    def _make_pool(self) -> ThreadPoolExecutor:
        """From here to `close`, Ctrl-C only tells the watch.

        A `KeyboardInterrupt` inside `submit` could leave a lock held, or a thread running that nobody waits for.
        """
        import signal
        import threading
        from concurrent.futures import ThreadPoolExecutor

        self.pool = ThreadPoolExecutor(self.count, "bmhs")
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

    def close(self) -> None:
        if self.pool is None:
            return
        import signal

        if self.tasks:  # an exception has ended the scheduler
            self.watch.interrupt()
        try:
            self.pool.shutdown()
        finally:
            if signal.getsignal(signal.SIGINT) == self._on_ctrl_c:
                signal.signal(signal.SIGINT, self.usual_handler)
            while not self.finished.empty():  # their owners hold the run, which holds this
                self.finished.get()


def in_slices(step: Callable[[int], object], total: int, most: int) -> Callable[[], bool]:
    """A task that calls `step` with at most so many of `total` at a time, until they are done or it returns false."""

    def call() -> bool:
        nonlocal total
        count = min(total, most)
        total -= count
        return bool(step(count)) and total > 0

    return call


def even_parts(total: int, count: int) -> list[int]:
    return [(total + count - 1 - at) // count for at in range(count)]
