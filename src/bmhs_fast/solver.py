"""`solve`, which only wires the parts together."""

from __future__ import annotations

import importlib
import os
from time import perf_counter
from typing import Any

from ._checks import affordable
from ._direct import solve_directly
from ._numbers import Number
from ._run import Callback, Run, as_instance
from .methods import Auto, BMHSPlus, Exact, Method, Published, resolve
from .result import Result


def solve(
    values: Any,
    weights: Any = None,
    capacity: Any = None,
    *,
    method: str | Method = "auto",
    seed: int | None = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    target: Number | None = None,
    workers: int | None = None,
    initial: Any = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> Result:
    """Choose the items of highest total value whose weight stays within the capacity.

    Parameters
    ----------
    values
        The items' values, or an `Instance`, in which case the next two are left out.
    weights
        The items' weights, or one row of them for each of several constraints.
    capacity
        The capacity, or one for each constraint.
    method
        A name, or a dataclass of parameters such as ``BMHS(hms=10)``.
    seed
        From 0 to 2**64 - 1. Without one, ``"auto"`` and ``"exact"`` use 0, so that they repeat, and
        the other methods draw one.
    iterations
        The most candidates to evaluate. With no limit of any kind, the published algorithms do 50,000
        (the paper's own counts on KP11 to KP14), ``"auto"`` and ``"bmhs+"`` do about a second's work,
        and ``"exact"`` goes on until it has a proof.
    time_limit
        Seconds. With ``math.inf``, ``"auto"`` goes on until it has a proof.
    target
        Stop as soon as this value is reached.
    workers
        Threads for ``"bmhs+"``, also within ``"auto"``; one by default.
    initial
        A feasible selection to start from: an earlier `Result`, or a 0 or 1 for each item.
    callback
        Called with a `Progress` at each improvement and ten times a second. Return True to stop.
    progress
        Show the best value and the gap while running, if standard error is a terminal.

    Returns
    -------
    Result
        Also after Ctrl-C, which ends the run with ``stop_reason="interrupted"``.

    Raises
    ------
    ValueError, TypeError
        For bad input, naming the argument and the item.
    """
    if iterations is None and target is None and initial is None and callback is None:
        result = solve_directly(values, weights, capacity, method, seed, time_limit, workers)
        if result is not None:
            return result

    started = perf_counter()
    method = resolve(method)
    instance = as_instance(values, weights, capacity)
    proving = isinstance(method, Auto | Exact)
    run = Run(
        instance,
        instance._problem.with_heavy_items() if isinstance(method, Published) else instance._problem,
        started=started,
        method=Exact.name if proving else method.name,
        seed=seed if seed is not None else 0 if proving else fresh_seed(),
        iterations=iterations,
        time_limit=time_limit,
        target=target,
        workers=workers,
        initial=initial,
        callback=callback,
        progress=progress,
    )
    if isinstance(method, Published):
        size = method.size(instance.n)
        member = int(method.bytes_per_item * (instance.n + 63)) + 64
        affordable(size * member, f"a population (hms) of {size:,} on {instance.n:,} items")
    elif isinstance(method, BMHSPlus):
        affordable(method.memories * method.hms * (4 * instance.m + 640), f"hms={method.hms:,}")
    with run.watched():
        if run.problem.n:
            _search(run, method)
    if isinstance(method, Exact):
        run.method = method.name
    return run.result(stops_at_proof=not isinstance(method, Published))


def fresh_seed() -> int:
    """A random seed of 52 bits, which survives any JSON reader."""
    return int.from_bytes(os.urandom(7)) >> 4


def _search(run: Run, method: Method) -> None:
    with run.off_the_clock():  # not at the top: small problems never need them
        from . import _strategy
        from ._lp.prices import relax

    if not isinstance(method, Published):
        _strategy.follow(run, method)
        return
    relax(run)
    module, _, name = method.kernel.rpartition(".")
    kernel = getattr(importlib.import_module(f"bmhs_fast.{module}"), name)
    search = kernel(run.problem, method, run.seed, run.published_iterations, run.initial, run.watch)
    try:
        search.run()
    finally:
        run.offer(search.selection, search.best_value)
