"""Planning a study's runs, and getting them done."""

from __future__ import annotations

import hashlib
import json
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from .._call.plans import check_covered
from .._call.progress import StopCheck
from .._input.numbers import is_sequence
from .._input.sequences import as_list
from .._support.checks import brief, cores, file_path, flag, real, whole
from ..datasets import NAMES, load
from ..instance import Instance
from ..io import read_all
from ..io.json_format import to_json
from ..methods import DEFAULT_ITERATIONS, Method, Published, label_of, resolve
from ..result import Infeasible, NoSelection, finite, plain
from ..solver import solve
from .journal import Record, new_header, open_journal
from .results import Study
from .samples import check_functions, is_nameless, samples_of

_IN_FLIGHT = 1024  # runs handed to the executor at a time
_LABELS = {"optimum", "name", "constraint_names", "iterations"}  # which do not change a problem

InstanceLike = Instance | str | os.PathLike[str]


@dataclass(frozen=True)
class Task:
    """One run, with all that another machine needs for it."""

    key: tuple[str, str, int]
    instance: Instance
    method: Method
    seed: int
    evaluations: int | None
    time_limit: float | None

    @property
    def start_up(self) -> int:
        """The evaluations of the first population, which `iterations` does not count."""
        return self.method.size(self.instance.n) if isinstance(self.method, Published) else 0

    def perform(self, abandoned: Callable[[], bool] | None = None) -> Record:
        instance, method, run = self.key
        started, iterations = (
            time.perf_counter(),
            None if self.evaluations is None else self.evaluations - self.start_up,
        )
        try:
            result = solve(
                self.instance,
                method=self.method,
                seed=self.seed,
                iterations=iterations,
                time_limit=self.time_limit,
                callback=None if abandoned is None else StopCheck(abandoned),
            )
        except NoSelection as error:
            if error.stop_reason == "interrupted":
                raise KeyboardInterrupt from None
            seconds = time.perf_counter() - started
            return Record(method, instance, run, self.seed, None, None, False, self.evaluations or 0, seconds, [])
        if result.stop_reason == "interrupted":
            raise KeyboardInterrupt
        history = [[self.start_up + step.iteration, plain(step.value)] for step in result.history]
        value = plain(result.value)
        bound = finite(plain(result.bound))
        spent = self.start_up + result.iterations
        return Record(method, instance, run, self.seed, value, bound, result.optimal, spent, result.runtime, history)


def run_study(
    methods: Iterable[str | Method] | Mapping[str, str | Method],
    instances: Iterable[InstanceLike] | Mapping[str, Instance],
    *,
    runs: int = 30,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    path: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Study:
    """Run every method on every instance, `runs` times, on equal budgets.

    Parameters
    ----------
    methods
        Names or parameter dataclasses; as a mapping, under labels of your own.
    instances
        `Instance` objects, built-in names or paths of files; as a mapping, under labels of your own.
    runs
        Runs of each method on each instance. A resumed study may ask for more than before.
    seed
        Each run's seed follows from this, the method's parameters, the instance's numbers and the run's number.
    evaluations, time_limit
        The budget of a run: objective evaluations, the first population's included, or seconds. By default,
        50,000 evaluations, and the paper's own counts on KP11 to KP14.
    path
        A JSON Lines file to which each finished run is appended. If it exists, the study resumes from it.
    workers
        Local threads; all cores by default.
    executor
        Any `concurrent.futures.Executor` to use instead, such as a Dask client's ``get_executor()``.
    progress
        Show a progress bar, if standard error is a terminal.
    """
    from .._support.terminal import progress_bar

    if evaluations is not None and time_limit is not None:
        raise ValueError("a study's budget is either evaluations or time_limit, not both")
    runs = whole(runs, "runs", 1, 10**7)
    seed = whole(seed, "seed", 0, 2**64 - 1)
    evaluations = None if evaluations is None else whole(evaluations, "evaluations", 1)
    time_limit = None if time_limit is None else real(time_limit, "time_limit", 0, 1e9)
    workers = cores() if workers is None else whole(workers, "workers", 1, 4096)
    path = None if path is None else file_path(path)
    progress = flag(progress, "progress")
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {brief(executor)}")
    contenders = _labelled_methods(methods)
    problems = _labelled_instances(instances)
    budgets = {
        label: None if time_limit is not None else evaluations or instance.iterations or DEFAULT_ITERATIONS
        for label, instance in problems.items()
    }
    header = new_header(
        {
            "seed": seed,
            "evaluations": budgets,
            "time_limit": time_limit,
            "methods": {
                label: {"name": method.name, "parameters": asdict(method), "reconstruction": method.reconstruction}
                for label, method in contenders.items()
            },
            "instances": {label: _fingerprint(instance) for label, instance in problems.items()},
        },
        plain=all(instance.is_plain for instance in problems.values()),
    )

    def plan(numbers: range) -> Iterator[Task]:
        for name, instance in problems.items():
            for label, method in contenders.items():
                identity = [seed, header["instances"][name], method.name, asdict(method)]
                for run in numbers:
                    own_seed = int(_digest(json.dumps([*identity, run]).encode())[:13], 16)
                    yield Task((name, label, run), instance, method, own_seed, budgets[name], time_limit)

    for task in plan(range(1)):
        if isinstance(task.method, Published):
            check_covered(task.method, task.instance)
        if task.evaluations is not None and task.evaluations < task.start_up:
            raise ValueError(f"evaluations must be at least {task.start_up}, the first population of {task.key[1]}")
    header["references"] = {label: _reference(instance) for label, instance in problems.items()}
    if path is not None and (nameless := {label: one for label, one in problems.items() if is_nameless(one)}):
        header["samples"] = {label: samples_of(instance) for label, instance in nameless.items()}
    with open_journal(path, header, lambda made: check_functions(path or "", made, problems)) as (stored, append):
        records = [record for record in stored if record.run < runs]
        done = {record.key for record in records}
        tasks = (task for task in plan(range(runs)) if task.key not in done)
        with (
            progress_bar(len(problems) * len(contenders) * runs, len(done), progress) as advance,
            closing(_perform(tasks, executor, workers)) as finished,
        ):
            for record in finished:
                append(record)
                records.append(record)
                advance()
    return Study(header, records)


def _perform(tasks: Iterator[Task], executor: Executor | None, workers: int) -> Any:
    """Yield records as they finish. If the caller stops, the waiting runs are cancelled and local ones ended."""
    finished: SimpleQueue[Future[Record]] = SimpleQueue()
    pending: set[Future[Record]] = set()
    stop, arguments = threading.Event(), []
    with ExitStack() as stack:
        if executor is None:  # threads will do: the kernels release the GIL
            executor = stack.enter_context(ThreadPoolExecutor(workers))
            arguments.append(stop.is_set)
        try:
            while True:
                for task in islice(tasks, _IN_FLIGHT - len(pending)):
                    future = executor.submit(Task.perform, task, *arguments)
                    pending.add(future)
                    future.add_done_callback(finished.put)
                if not pending:
                    return
                try:
                    future = finished.get(timeout=0.1)  # an endless wait ignores Ctrl-C on Windows
                except Empty:
                    continue
                pending.remove(future)
                yield future.result()
        finally:
            stop.set()
            for future in pending:
                future.cancel()


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _fingerprint(instance: Instance) -> str:
    if not instance.is_plain:
        fields = json.loads(to_json(instance)) | ({"objective": instance.objective.label} if instance.objective else {})
        return _digest(json.dumps({key: fields[key] for key in fields.keys() - _LABELS}, sort_keys=True).encode())[:32]
    parts = [
        _digest(repr(column.tolist()).encode() if column.dtype == object else np.ascontiguousarray(column).tobytes())
        for column in (instance.values, *instance.rows)
    ]
    return _digest(repr([*parts, *map(str, instance.capacities)]).encode())[:32]


def _reference(instance: Instance) -> dict[str, Any]:
    """What `auto` can say about the optimum."""
    known = {"stated": plain(instance.optimum)} | ({"minimize": True} if instance.minimize else {})
    if instance.objective is not None:  # its evaluations may be costly, and give no bound
        return {"bound": None, "proven": False} | known
    try:
        result = solve(instance)
    except Infeasible:
        raise
    except NoSelection as error:
        if error.stop_reason == "interrupted":
            raise KeyboardInterrupt from None
        return {"bound": None, "proven": False} | known
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return {"bound": plain(result.bound), "proven": result.optimal} | known


def _unique(pairs: list[tuple[str, Any]], what: str) -> dict[str, Any]:
    if not pairs:
        raise ValueError(f"{what} is empty")
    labels = [label for label, _ in pairs]
    for label in labels:
        if labels.count(label) > 1:
            raise ValueError(f"{what} has {label!r} twice")
    return dict(pairs)


def _one_or_several(given: Any, name: str) -> list[Any]:
    return as_list(given, name) if is_sequence(given) else [given]


def _labelled_methods(methods: Iterable[str | Method] | Mapping[str, str | Method]) -> dict[str, Method]:
    if isinstance(methods, Mapping):
        return _unique([(str(label), resolve(method)) for label, method in methods.items()], "methods")
    resolved = map(resolve, _one_or_several(methods, "methods"))
    return _unique([(label_of(method), method) for method in resolved], "methods")


def _labelled_instances(instances: Iterable[InstanceLike] | Mapping[str, Instance]) -> dict[str, Instance]:
    if isinstance(instances, Mapping):
        return _unique([(str(label), one) for label, given in instances.items() for one in _opened(given)], "instances")
    given = _one_or_several(instances, "instances")
    labelled: list[tuple[str, Instance]] = []
    for instance in (one for entry in given for one in _opened(entry)):
        label = instance.name or f"instance {len(labelled) + 1}"
        if any(label == other and instance != twin for other, twin in labelled):  # files from different folders
            label = f"{label} ({len(labelled) + 1})"
        labelled.append((label, instance))
    return _unique(labelled, "instances")


def _opened(given: InstanceLike) -> list[Instance]:
    if isinstance(given, Instance):
        return [given]
    return [load(given)] if isinstance(given, str) and given.upper() in NAMES else read_all(given)
