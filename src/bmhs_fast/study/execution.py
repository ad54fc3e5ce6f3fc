"""Getting a study's runs done: on threads, in local processes, or by the caller's executor."""

from __future__ import annotations

import pickle
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from itertools import groupby, islice
from queue import Empty, SimpleQueue

from .._support.checks import warn
from .custom import Custom
from .journal import Record
from .task import RunError, Task

_IN_FLIGHT = 1024  # runs handed to an executor at a time
_SECONDS_ALONE = 1.0  # of custom runs in the caller's thread, since starting processes takes about as long
_IDLE_SECONDS = 30  # after which a process ends, as it must if the study itself is killed

Records = Generator[Record, None, None]


def finished_runs(tasks: Iterator[Task], executor: Executor | None, workers: int) -> Records:
    """The records as they finish. If the caller stops, the waiting runs are cancelled and local ones ended."""
    if executor is not None:
        yield from _submitted(tasks, executor, cancels=True)
        return
    stop = threading.Event()
    with ExitStack() as stack:
        threads = stack.enter_context(ThreadPoolExecutor(workers))  # these will do, since the kernels release the GIL
        stack.callback(stop.set)
        processes = _Processes(workers, stack)
        for is_custom, group in groupby(tasks, lambda task: isinstance(task.method, Custom)):
            if is_custom:
                yield from processes.perform(group)
            else:
                yield from _submitted(group, threads, cancels=True, abandoned=stop.is_set)


class _Processes:
    """For custom runs, whose Python code would hold the GIL. They start only once the runs are seen to take long."""

    def __init__(self, workers: int, stack: ExitStack) -> None:
        self.workers = workers
        self.stack = stack
        self.pool: Executor | None = None
        self.seconds_alone = 0.0
        self.is_portable: dict[tuple[str, str], bool] = {}  # by instance and method

    def perform(self, tasks: Iterator[Task]) -> Records:
        for is_portable, group in groupby(tasks, self._is_worth_sending):
            if is_portable:
                yield from _submitted(group, self._started(), cancels=False)  # loky fails to kill after a cancellation
                continue
            for task in group:
                started = time.perf_counter()
                record = task.perform()
                self.seconds_alone += time.perf_counter() - started
                yield record

    def _is_worth_sending(self, task: Task) -> bool:
        if self.workers == 1 or self.seconds_alone + (task.time_limit or 0) < _SECONDS_ALONE:
            return False
        if task.key[:2] not in self.is_portable:
            self.is_portable[task.key[:2]] = _can_be_pickled(task)
        return self.is_portable[task.key[:2]]

    def _started(self) -> Executor:
        import loky  # unlike Python's own pool, it needs no `if __name__ == "__main__"`, and can be killed

        if self.pool is None:
            pool = loky.ProcessPoolExecutor(self.workers, timeout=_IDLE_SECONDS, initializer=_ignore_ctrl_c)
            self.stack.callback(pool.shutdown, kill_workers=True)
            self.pool = pool
        return self.pool


def _ignore_ctrl_c() -> None:
    """The study's own process hears it too, and ends the others."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _can_be_pickled(task: Task) -> bool:
    import cloudpickle

    try:
        pickle.loads(cloudpickle.dumps(task))
    except Exception as error:
        warn(f"the runs of {task.key[1]!r} are made one at a time, since they cannot go to another process: {error}")
        return False
    return True


def _submitted(
    tasks: Iterator[Task], executor: Executor, cancels: bool, abandoned: Callable[[], bool] | None = None
) -> Records:
    finished: SimpleQueue[Future[Record]] = SimpleQueue()
    pending: dict[Future[Record], Task] = {}
    try:
        while True:
            for task in islice(tasks, _IN_FLIGHT - len(pending)):
                future = executor.submit(Task.perform, task, abandoned)
                pending[future] = task
                future.add_done_callback(finished.put)
            if not pending:
                return
            try:
                future = finished.get(timeout=0.1)  # an endless wait ignores Ctrl-C on Windows
            except Empty:
                continue
            record = future.result()
            del pending[future]
            yield record
    except (RunError, BrokenExecutor) as error:
        for future in [future for future in pending if future.done() and not future.cancelled()]:
            if future.exception() is None:
                del pending[future]
                yield future.result()
        unfinished = next(iter(pending.values()), None)
        if isinstance(error, BrokenExecutor) and unfinished is not None and isinstance(unfinished.method, Custom):
            raise unfinished.failure("a process ended abruptly, in this run or in one beside it") from error
        raise
    finally:
        if cancels:
            for future in pending:
                future.cancel()
