"""`explain` and `frontier`, which only wire the parts together."""

from __future__ import annotations

from typing import Any

from ._call.progress import Callback
from ._questions.explaining import explained
from ._questions.frontiers import traced
from ._questions.inquiry import Inquiry
from ._support.checks import flag
from ._support.errors import InputTypeError, InputValueError
from ._support.types import OwnNumber
from .explanation import Explanation
from .instance import Instance
from .result import Result


def explain(
    instance: Instance,
    result: Result | None = None,
    time_limit: float | None = None,
    *,
    workers: int | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> Explanation:
    """What the opposite decision on each item would lose, and what easing or dropping each limit would gain.

    Parameters
    ----------
    result
        The selection to explain. By default the instance is solved first.
    time_limit
        Seconds for all the questions together. Without it, each gets about a second's work at most.
    workers, progress
        As in `solve`.
    callback
        As in `solve`. Once there is a best selection, it is also called after each question, and the `iterations` of
        its `Progress` are the questions that are settled.

    Returns
    -------
    Explanation
        Also after the time limit or Ctrl-C, with what is not yet proven marked as such.
    """
    inquiry = Inquiry(time_limit, workers, callback, progress)
    _check_instance(instance, "explain")
    return explained(instance, result, inquiry)


def frontier(
    instance: Instance,
    amounts: Any,
    *,
    minimize: bool = True,
    at: Any = None,
    points: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> list[tuple[OwnNumber, Result]]:
    """The trade-off between the value and a second total: every selection that none beats in both.

    Parameters
    ----------
    amounts
        What each item adds to the second total, such as its cost or its risk. The instance's own limits still hold.
    minimize
        Whether the second total should be low.
    at
        Limits on the second total. Only the best selection within each of them is returned.
    points
        Likewise for so many limits, spread evenly over the frontier. A selection that is the best within several of
        them is returned once.
    time_limit, workers, callback, progress
        As in `explain`.

    Returns
    -------
    list of pairs
        Each total with its `Result`, from the best total to the best value. `optimal` on one means that no selection
        with that total or a better one has a better value. If the call was cut short, the first one's `stop_reason`
        says why.

    Raises
    ------
    ValueError
        If neither `at` nor `points` is given, and there are more than 100,000 points.
    """
    inquiry = Inquiry(time_limit, workers, callback, progress)
    _check_instance(instance, "frontier")
    return traced(instance, amounts, flag(minimize, "minimize"), at, points, inquiry)


def _check_instance(instance: Any, call: str) -> None:
    if not isinstance(instance, Instance):
        raise InputTypeError(f"{call} needs an Instance, not {type(instance).__name__}").at("instance")
    if instance.objective is not None:
        raise InputValueError(
            f"{call} needs items with values, not a function; Bonus and penalty= state many functions"
        ).at("instance")
