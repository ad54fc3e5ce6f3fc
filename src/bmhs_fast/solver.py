"""`solve`, `top` and `pack`, which only wire the parts together."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ._call import course
from ._call.settings import checked_settings
from ._support.checks import whole
from ._support.types import Number
from .instance import Instance
from .methods import Method
from .result import Result

if TYPE_CHECKING:
    from ._call.progress import Callback
    from .rules import Rule

MOST_SELECTIONS = 10**7  # for `top`


def solve(
    values: Any,
    weights: Any = None,
    capacity: Any = None,
    *,
    quantity: Any = None,
    knapsacks: Any = None,
    rules: Iterable[Rule] | Rule | None = None,
    minimize: bool | None = None,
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
        The items' values; a function of the selection, or an `Objective`; or an `Instance`, in which case the next two
        are left out.
    weights
        The items' weights, or one row of them for each of several constraints.
    capacity
        The capacity, or one for each constraint.
    quantity, knapsacks, rules, minimize
        Copies of the items, several knapsacks in place of `capacity`, further rules, and whether the least value
        is the best; see `Instance`. With rules, `weights` and `capacity` are optional.
    method
        A name, or a dataclass of parameters such as ``BMHS(hms=10)``.
    seed
        From 0 to 2**64 - 1. Without one, ``"auto"`` and ``"exact"`` use 0, so that they repeat, and
        the other methods draw one.
    iterations
        The most candidates to evaluate. With no limit of any kind, the published algorithms do 50,000
        (the paper's own counts on KP11 to KP14), ``"auto"`` and ``"bmhs+"`` do about a second's work,
        and ``"exact"`` goes on until it has a proof. With a function, all but ``"exact"`` ask it 50,000 times.
    time_limit
        Seconds. With ``math.inf``, ``"auto"`` goes on until it has a proof.
    target
        Stop as soon as this value is reached.
    workers
        Threads, with several constraints, rules or a compiled function; one by default.
    initial
        A feasible selection to start from: an earlier `Result`, or the copies of each item (in each knapsack).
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
    NoSelection
        If the run stops before it has a selection that keeps the rules; `Infeasible` if it proves that none does.
    Exception
        Whatever the function raises, with the best `Result` so far, or None, as its `best_result`.
    """
    return course.solve(
        values, weights, capacity, quantity, knapsacks, rules, minimize,
        method, seed, iterations, time_limit, target, workers, initial, callback, progress,
    )  # fmt: skip


def top(
    instance: Instance,
    k: int,
    *,
    differ_by: int | None = None,
    exposure: Any = None,
    method: str | Method = "auto",
    seed: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> list[Result]:
    """The k best distinct selections, best first; fewer if there are no more, or if the run stops too soon.

    `optimal` on one means that nothing unlisted is better, and its `bound` is on those unlisted. Two placings
    of the same items in several knapsacks are one selection.

    Parameters
    ----------
    differ_by
        Each selection has at least so many items that any earlier one lacks.
    exposure
        No item is in more than this share of the k: one number from 0 to 1, a mapping from items to theirs, or one for
        each item. With this or `differ_by`, each result is the best that the earlier ones allow, as `optimal` says.
    method
        ``"auto"``, ``"exact"`` or ``"bmhs+"``, which finds the best selection in each piece of the search.
    seed, time_limit, workers, callback, progress
        As in `solve`. Without a time limit, ``"auto"`` does at most about 2 + k / 10 seconds' work, or with
        `differ_by` or `exposure` a second's for each selection. The callback is then told of the one that is sought.

    Returns
    -------
    list of Result
        Also after Ctrl-C. If the run was stopped before it had them all, the last one's `stop_reason` says why.

    Raises
    ------
    NoSelection
        As in `solve`.
    """
    settings = checked_settings(method, seed, None, time_limit, None, workers)
    if not isinstance(instance, Instance):
        raise TypeError(f"top needs an Instance, not {type(instance).__name__}")
    count = whole(k, "k", 1, MOST_SELECTIONS)
    return course.find_top(instance, count, differ_by, exposure, settings, callback, progress).results


def pack(
    weights: Any,
    capacity: Any = None,
    quantity: Any = None,
    time_limit: float | None = None,
    *,
    names: Iterable[object] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> Result:
    """Put every item into a bin, with as few bins as possible. It never takes more than first fit decreasing does.

    Parameters
    ----------
    weights
        The items' weights, or one row of them for each of several constraints. Or a mapping from each item's name to
        its weight or weights. Or an `Instance`, whose values are ignored.
    capacity
        Of a bin: one number, or one for each constraint.
    quantity
        The copies of each item, a mapping from names to them, or one number for all.
    time_limit
        Seconds. Without one, it does about a second's work, unless it has a proof sooner.
    names
        A name for each item, for messages and notebooks.
    seed, workers, callback, progress
        As in `solve`.

    Returns
    -------
    Result
        Its `value` is the number of bins, `bound` a lower bound on that, `knapsacks` their contents, and `patterns` the
        same with equal bins grouped.

    Raises
    ------
    ValueError, TypeError
        For bad input, such as an item that is larger than a bin, which is named.
    """
    settings = checked_settings("auto", seed, None, time_limit, None, workers)
    return course.pack(weights, capacity, quantity, names, settings, callback, progress)
