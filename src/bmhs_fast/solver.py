"""`solve`, which only wires the parts together."""

from __future__ import annotations

from typing import Any

from ._model.numbers import Number
from ._run.call import as_instance, conduct
from ._run.options import Callback, checked_options
from ._strategy import search
from ._strategy.short_cut import solve_directly
from .methods import Method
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
    options = checked_options(method, seed, iterations, time_limit, target, workers, initial, callback, progress)
    return conduct(search, as_instance(values, weights, capacity), options)
