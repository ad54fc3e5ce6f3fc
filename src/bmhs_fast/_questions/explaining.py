"""The course of `explain`."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from .._call.checking import breach_in, result_for
from .._run.budget import SECOND
from .._support.errors import InputValueError
from ..explanation import Explanation
from ..instance import Instance
from ..result import Result, check_result
from .gains import Gains
from .inquiry import Inquiry
from .losses import Losses
from .scores import Scores


def explained(instance: Instance, given: Any, inquiry: Inquiry) -> Explanation:
    work: float = SECOND / 10
    if given is None:
        _, result, _, work = inquiry.find_best(instance)
        assert result is not None
    else:
        result = inquiry.best = _checked(given, instance)
    losses = Losses(Scores(instance), result, inquiry, work)
    gains = Gains(instance, result, inquiry, work)
    with inquiry.asking(instance.n + len(gains.open), "questions"):
        if not inquiry.is_over:
            losses.settle_many()
        _ask_in_rounds(losses, gains, inquiry)
    limits = gains.limits()
    is_complete = losses.proven.all() and all(limit.proven for limit in limits)
    stop_reason = inquiry.stop_reason or "work_limit"
    if is_complete and stop_reason != "interrupted":
        stop_reason = "optimal"
    alternatives = losses.sources, losses.source_of
    runtime = inquiry.settings.elapsed
    return Explanation(instance, result, losses.as_numbers(), losses.proven, limits, stop_reason, runtime, alternatives)


def _ask_in_rounds(losses: Losses, gains: Gains, inquiry: Inquiry) -> None:
    """The questions of a round share the time that is left, so those that need more get it in the next."""
    while True:
        questions: list[Callable[[float | None], None]] = [partial(gains.ask, gain) for gain in gains.open]
        questions += [partial(losses.ask, item) for item in losses.open]
        for at, ask in enumerate(questions):
            if inquiry.is_over:
                return
            ask(inquiry.share(len(questions) - at))
        if not questions or inquiry.time_limit == math.inf:
            return


def _checked(result: Any, instance: Instance) -> Result:
    """Its value must be this instance's."""
    check_result(result, "result", instance)
    knapsacks = len(instance.knapsack_capacities or ())
    if knapsacks != (0 if result.placement is None else result.placement[1]):
        raise InputValueError(f"result is for another number of knapsacks than the instance's {knapsacks}").at("result")
    selection = result.counts if result.placement is None else result.placement[0]
    if instance.copies is None and result.counts.max(initial=0) > 1:
        raise InputValueError("result has several copies of an item, but the instance has one of each").at("result")
    if (breach := breach_in(instance, selection)) is not None:
        raise InputValueError(f"result is not feasible for this instance: {breach}").at("result")
    own = result_for(instance, selection, None, None, 0)
    if not math.isclose(own.value, result.value, rel_tol=1e-9):
        raise InputValueError(
            f"result has the value {result.value}, but its selection is worth {own.value} in this instance"
        ).at("result")
    checked: Result = result
    return checked
