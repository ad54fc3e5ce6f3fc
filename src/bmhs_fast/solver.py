"""`solve`, `top`, `pack` and `balance`, which only wire the parts together."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ._call import course
from ._call.settings import checked_settings
from ._support.checks import whole
from ._support.errors import InputTypeError
from ._support.types import Number
from .instance import Instance
from .methods import Method, MethodName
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
    method: MethodName | Method = "auto",
    seed: int | None = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    target: Number | None = None,
    workers: int | None = None,
    initial: Any = None,
    repair: bool = False,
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
        A feasible selection to start from: an earlier `Result`, a mapping from names or indices to copies, or the
        copies of each item (in each knapsack).
    repair
        The problem may have changed since `initial`: drop the items that are gone, and mend what no longer fits.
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
    InputError
        For bad input, naming the argument and the item. It is also a `ValueError` or a `TypeError`.
    NoSelection
        If the run stops before it has a selection that keeps the rules; `Infeasible` if it proves that none does.
    Exception
        Whatever the function raises, with the best `Result` so far, or None, as its `best_result`.
    """
    return course.solve(
        values, weights, capacity, quantity, knapsacks, rules, minimize,
        method, seed, iterations, time_limit, target, workers, initial, repair, callback, progress,
    )  # fmt: skip


def top(
    instance: Instance,
    k: int,
    *,
    differ_by: int | None = None,
    exposure: Any = None,
    method: MethodName | Method = "auto",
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
        raise InputTypeError(f"top needs an Instance, not {type(instance).__name__}").at("instance")
    count = whole(k, "k", 1, MOST_SELECTIONS)
    return course.find_top(instance, count, differ_by, exposure, settings, callback, progress).results


def pack(
    weights: Any,
    capacity: Any = None,
    quantity: Any = None,
    time_limit: float | None = None,
    *,
    kerf: Number = 0,
    separate_by: Any = None,
    keep_together: Any = None,
    each_bin: Iterable[Rule] | Rule | None = None,
    prefer_offcut: bool = False,
    names: Iterable[object] | None = None,
    initial: Any = None,
    repair: bool = False,
    seed: int | None = None,
    workers: int | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> Result:
    """Put every item into a bin, at the least cost. It never does worse than first fit decreasing.

    Parameters
    ----------
    weights
        The items' weights, or one row of them for each of several constraints. Or a mapping from each item's name to
        its weight or weights. Or an `Instance`, whose values are ignored.
    capacity
        Of a bin: one number, or one for each constraint. Such bins cost 1 each. Or a `Bin`, or a list of them.
    quantity
        The copies of each item, a mapping from names to them, or one number for all.
    time_limit
        Seconds. Without one, it does about a second's work, unless it has a proof sooner.
    kerf
        What is lost between two neighbours in the first row of weights, so that n items need n - 1.
    separate_by
        A label for each item. Items with different ones never share a bin, and one without any may share with all.
    keep_together
        A label for each item. All copies with the same one share a bin, and a missing one binds nothing.
    each_bin
        Rules that hold in every bin: `Count`, `Groups`, `Total` and `Distinct` with `at_most`, and `Conflicts`.
    prefer_offcut
        Among the packings that cost the same, seek the one with the largest leftover in a single bin.
    names
        A name for each item, by which rules and messages may refer to it.
    initial
        A packing to start from: an earlier `Result`, a list with the items of each bin, or a mapping from each item
        to the number or name of its bin. It is returned as it is unless a cheaper one is found.
    repair, seed, workers, callback, progress
        As in `solve`.

    Returns
    -------
    Result
        Its `value` is the total cost, and `bound` a lower bound on that. `knapsacks` has the contents of the bins and
        `bin_types` their types, and `patterns` the same with equal bins grouped.

    Raises
    ------
    ValueError, TypeError
        For bad input, such as an item or a set that can go into no bin, which is named.
    NoSelection
        If the run stops before it has a packing within the stock; `Infeasible` if it proves that the stock runs out.
    """
    return course.pack(
        checked_settings("auto", seed, None, time_limit, None, workers),
        weights=weights, capacity=capacity, quantity=quantity, names=names, kerf=kerf, separate_by=separate_by,
        keep_together=keep_together, each_bin=each_bin, prefer_offcut=prefer_offcut, initial=initial, repair=repair,
        callback=callback, progress=progress,
    )  # fmt: skip


def balance(
    weights: Any,
    bins: int | None = None,
    *,
    speeds: Any = None,
    quantity: Any = None,
    keep_together: Any = None,
    each_bin: Iterable[Rule] | Rule | None = None,
    names: Iterable[object] | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> Result:
    """Share all items among some bins so that the fullest is lightest. It never does worse than longest first.

    Parameters
    ----------
    weights
        One for each item, a mapping from names to them, or an `Instance` with one row.
    bins
        How many there are.
    speeds
        One for each bin, in place of `bins`. A bin's load then counts divided by its speed.
    each_bin
        As in `pack`. Here `Count` may also have `at_least` or `exactly`.
    quantity, keep_together, names, time_limit, seed, workers, callback, progress
        As in `pack`.

    Returns
    -------
    Result
        Its `value` is the highest load over speed, and `bound` a lower bound on that. `knapsacks` has the contents of
        every bin, also of an empty one.

    Raises
    ------
    ValueError, TypeError
        For bad input, such as a set that breaks a rule by itself.
    NoSelection
        If the run stops before all items have a place under the rules; `Infeasible` if it proves that they cannot.
    """
    return course.balance(
        checked_settings("auto", seed, None, time_limit, None, workers),
        weights=weights, bins=bins, speeds=speeds, quantity=quantity, names=names, keep_together=keep_together,
        each_bin=each_bin, callback=callback, progress=progress,
    )  # fmt: skip
