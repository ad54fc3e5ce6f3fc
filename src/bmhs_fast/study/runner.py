"""`run_study`, which plans the runs that are missing and keeps what they find."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import closing

from .._support.checks import brief, cores, file_path, flag, real, whole
from ..instance import Instance
from ..methods import DEFAULT_ITERATIONS, Method
from .custom import Custom
from .description import described, fingerprint, reference, seed_of, warn_of_changed_code
from .execution import finished_runs
from .journal import Header, appending, new_header, stored_journal
from .labels import InstanceLike, MethodLike, labelled_instances, labelled_methods
from .results import Study
from .samples import check_functions, is_nameless, samples_of
from .task import RunError, Task


def run_study(
    methods: Iterable[MethodLike] | Mapping[str, MethodLike],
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
        Names, parameter dataclasses or `Custom` algorithms; as a mapping, under labels of your own.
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
        A JSON Lines file to which each finished run is appended. If it exists, only the runs that it lacks are made,
        and those may be of new methods and instances.
    workers
        Local threads, or processes for a `Custom` algorithm; all cores by default.
    executor
        Any `concurrent.futures.Executor` to use instead, such as a Dask client's ``get_executor()``.
    progress
        Show a progress bar, if standard error is a terminal.

    Raises
    ------
    RunError
        If a `Custom` algorithm raises, returns early, or hands over something that is no selection.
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
    contenders = labelled_methods(methods)
    problems = labelled_instances(instances)
    header = _header(contenders, problems, seed, evaluations, time_limit)
    for task in _plan(header, contenders, problems, 1):
        task.check()

    stored = stored_journal(path, header)
    records = [
        one for one in stored.records if one.run < runs and one.method in contenders and one.instance in problems
    ]
    if path is not None and stored.header is not None:
        check_functions(path, stored.header, problems)
        warn_of_changed_code(path, stored.header, header, {record.method for record in records})
    _add_references(header, stored.header, problems, path is not None)

    done = {record.key for record in records}
    missing = (task for task in _plan(header, contenders, problems, runs) if task.key not in done)
    with (
        appending(path, stored, header) as append,
        progress_bar(len(problems) * len(contenders) * runs, len(done), progress) as advance,
        closing(finished_runs(missing, executor, workers)) as finished,
    ):
        try:
            for record in finished:
                append(record)
                records.append(record)
                advance()
        except RunError as error:
            error.study = Study(header, records)
            raise
    return Study(header, records)


def _header(
    methods: dict[str, Method | Custom],
    instances: dict[str, Instance],
    seed: int,
    evaluations: int | None,
    time_limit: float | None,
) -> Header:
    budgets = {
        label: None if time_limit is not None else evaluations or instance.iterations or DEFAULT_ITERATIONS
        for label, instance in instances.items()
    }
    settings = {
        "seed": seed,
        "evaluations": budgets,
        "time_limit": time_limit,
        "methods": {label: described(method) for label, method in methods.items()},
        "instances": {label: fingerprint(instance) for label, instance in instances.items()},
    }
    return new_header(settings, plain=all(instance.is_plain for instance in instances.values()))


def _plan(
    header: Header, methods: dict[str, Method | Custom], instances: dict[str, Instance], runs: int
) -> Iterator[Task]:
    for name, instance in instances.items():
        budget = header["evaluations"][name], header["time_limit"]
        for label, method in methods.items():
            for run in range(runs):
                yield Task((name, label, run), instance, method, seed_of(header, name, label, run), *budget)


def _add_references(header: Header, stored: Header | None, instances: dict[str, Instance], has_file: bool) -> None:
    known = {} if stored is None else stored.get("references", {})
    header["references"] = {label: reference(instance, known.get(label)) for label, instance in instances.items()}
    nameless = [label for label, instance in instances.items() if label not in known and is_nameless(instance)]
    if has_file and nameless:
        header["samples"] = {label: samples_of(instances[label]) for label in nameless}
