"""The course of `frontier`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._call.checking import result_for
from .._call.limits import variant
from .._formulation.copies import NothingLimits
from .._formulation.encoding import possible_copies
from .._input.column import Column, read_column, total_of
from .._input.data import InstanceData
from .._input.frames import row_labels
from .._input.labels import check_item_labels
from .._input.numbers import as_number, is_sequence
from .._input.sequences import as_sequence
from .._model.units import FLOAT_MARGIN
from .._support.checks import warn, whole
from .._support.errors import InputValueError
from .._support.types import Number
from ..instance import Instance
from ..result import Result
from .inquiry import Inquiry
from .points import FrontierPoint, SecondTotal
from .scores import Scores
from .sweep import LimitSweep

MOST_POINTS = 100_000
_FEW_STATES = 20_000  # which the dynamic programme makes sooner than the number of points can be estimated
_STATES_PER_LIMIT = 50  # likewise, than one limit is solved for
_SAMPLES = (3, 12)  # places, and points at each: for a first estimate of their number, and for a closer one
_DOUBT = 4  # the factor by which the first may be off
_UNKNOWN_POINTS = 20  # among which the time that is left is shared, where their number is not known

Frontier = list[tuple[Number, Result]]


def traced(instance: Instance, given: Any, minimize: bool, at: Any, points: Any, inquiry: Inquiry) -> Frontier:
    amounts = _checked_amounts(given, instance)
    limits, count = _checked_choice(at, points)
    bounded = _with_finite_quantities(instance, amounts, minimize)
    _, best, is_proven, work = inquiry.find_best(bounded)
    assert best is not None
    scores = Scores(bounded)
    second = SecondTotal(amounts, 1 if minimize else -1, scores)
    sweep = LimitSweep(scores, second, inquiry, work)
    sweep.offer(scores.encoding.variables(best.counts if best.placement is None else best.placement[0]))
    if is_proven:
        sweep.bounds[second.most] = None
    wanted = None if limits is None else sorted(map(second.limit, limits))
    asked: list[int] = []
    with inquiry.asking(count if wanted is None else len(wanted), "points"):
        if wanted is None and count is None:
            _trace_all(sweep, asked)
        else:
            sweep.complete_by_states(_STATES_PER_LIMIT * (count or len(wanted or ())))
            wanted = _spread(sweep, count) if count is not None else wanted
            _trace_some(sweep, wanted or [])
            while not inquiry.is_over and _unproven(sweep, wanted or []):
                _trace_some(sweep, [limit for limit in wanted or [] if not sweep.is_proven(limit)], is_first=False)
    if limits is not None:
        chosen = _for_each_limit(sweep, wanted or [], limits)
    elif wanted is not None:
        chosen = list(
            {point.total: (point, limit) for limit in wanted if (point := sweep.points.best_within(limit))}.values()
        )
    else:
        chosen = _all_points(sweep, asked)
    frontier = _with_results(instance, amounts, sweep, chosen)
    if limits is None and not (second.is_exact and scores.encoding.units.exact):
        frontier = _without_near_ties(frontier)
    if inquiry.stop_reason is not None and frontier and not sweep.is_complete:
        vars(frontier[0][1])["stop_reason"] = inquiry.stop_reason
    return frontier


def _checked_amounts(given: Any, instance: Instance) -> Column:
    amounts = read_column(given, "amounts")
    if amounts.n != instance.n:
        raise InputValueError(f"amounts has {amounts.n:,} numbers for {instance.n:,} items").at("amounts")
    if (labels := row_labels(given)) is not None:
        own = instance.item_labels
        check_item_labels({"amounts": labels} | ({} if own is None else {"the items": own}), instance.names, (), own)
    return amounts


def _checked_choice(at: Any, points: Any) -> tuple[list[Number] | None, int | None]:
    if at is not None and points is not None:
        raise InputValueError("give at or points, not both").at("points")
    if at is None:
        return None, None if points is None else whole(points, "points", 2, MOST_POINTS)
    listed = as_sequence(at, "at") if is_sequence(at) else [at]
    whole(len(listed), "the length of at", 0, MOST_POINTS)
    return [as_number(limit, "each of at") for limit in listed], None


def _with_finite_quantities(instance: Instance, amounts: Column, minimize: bool) -> InstanceData:
    """The integer problem has only the copies that can add value, but others may improve the second total."""
    if instance.quantity is None or not (instance.quantity == math.inf).any():
        return instance
    try:
        for_the_total = possible_copies(variant(instance, values=amounts.array, minimize=minimize)).array
    except NothingLimits as error:
        raise InputValueError(f"the second total has no best, since as a value, {error}").at("amounts") from None
    return variant(instance, quantity=np.maximum(possible_copies(instance).array, for_the_total))


def _trace_all(sweep: LimitSweep, asked: list[int]) -> None:
    """From the best value down. Each limit is just below the total of the last point."""
    inquiry = sweep.inquiry
    sweep.complete_by_states(_FEW_STATES)
    if not sweep.is_complete and not inquiry.is_over:
        sweep.find_lowest(inquiry.share(_UNKNOWN_POINTS))
        _refuse_too_many(sweep)
        sweep.complete_by_states(2 * MOST_POINTS)
    if sweep.is_complete:
        _check_count(len(sweep.points.points))
        return
    unproven = _UNKNOWN_POINTS
    while unproven and not inquiry.is_over:
        limits = _sweep_down(sweep, unproven, is_first=not asked)
        asked += limits
        unproven = _unproven(sweep, limits)


def _sweep_down(sweep: LimitSweep, sharing: int, is_first: bool) -> list[int]:
    """Returns the limits that it asked about. The time that is left is shared as if among so many points."""
    limits = [sweep.second.most]
    while True:
        sweep.settle(limits[-1], sweep.inquiry.share(sharing))
        point = sweep.points.best_within(limits[-1])
        if point is None or sweep.inquiry.is_over:
            return limits
        limits.append(point.total - 1)
        sweep.inquiry.count(is_first)
        if len(limits) > MOST_POINTS:
            _check_count(len(sweep.points.points))


def _unproven(sweep: LimitSweep, limits: list[int]) -> int:
    """How many are worth another round, which only a time limit allows."""
    return 0 if sweep.inquiry.time_limit == math.inf else sum(not sweep.is_proven(limit) for limit in limits)


def _refuse_too_many(sweep: LimitSweep) -> None:
    """By how densely the points lie at a few places."""
    first, last = sweep.points.points[0], sweep.points.points[-1]
    span = last.total - first.total
    if span < MOST_POINTS or (sweep.scores.are_whole and last.score - first.score < MOST_POINTS):
        return
    for samples in _SAMPLES:
        estimate = 0.0
        for place in range(samples):
            start = limit = first.total + span * (2 * place + 1) // (2 * samples)
            passed = 0
            while passed < samples and not sweep.inquiry.is_over and start - limit < span // samples:
                sweep.settle(limit, sweep.inquiry.share(_UNKNOWN_POINTS * samples))
                point = sweep.points.best_within(limit)
                limit = limit - span if point is None else point.total - 1
                passed += 1
            estimate += span / samples * max(0, passed - 1) / max(1, start - limit)
        if _DOUBT * estimate < MOST_POINTS:
            return
        if estimate > _DOUBT * MOST_POINTS:
            break
    _check_count(float(f"{estimate:.2g}"), "about ")


def _check_count(count: float, qualifier: str = "") -> None:
    if count > MOST_POINTS:
        raise InputValueError(
            f"the frontier has {qualifier or 'at least '}{count:,.0f} points, more than the {MOST_POINTS:,} that are "
            "listed; give points= for some that are spread evenly, or at= for those within your own limits"
        ).at("points")


def _spread(sweep: LimitSweep, count: int) -> list[int]:
    """Limits from the least total to that of the best selection."""
    if not sweep.is_complete:
        sweep.find_lowest(sweep.inquiry.share(count))
        _trace_some(sweep, [sweep.second.most], is_first=False)
    first, last = sweep.points.totals[0], sweep.points.totals[-1]
    return [first + (last - first) * step // (count - 1) for step in range(count - 1)] + [sweep.second.most]


def _trace_some(sweep: LimitSweep, limits: list[int], is_first: bool = True) -> None:
    """Of the selections with the best value within a limit, that of the least total is wanted."""
    inquiry = sweep.inquiry
    for left, limit in reversed(list(enumerate(limits, 1))):
        if inquiry.is_over:
            return
        sweep.settle(limit, inquiry.share(2 * left))
        point, before = sweep.points.best_within(limit), None
        while point is not None and point is not before and not inquiry.is_over:
            sweep.settle(point.total - 1, inquiry.share(2 * left), point.score)
            point, before = sweep.points.best_within(limit), point
        if point is not None and sweep.is_proven(limit):
            sweep.bounds |= {lower: None for lower in limits[max(0, left - 2) : left] if lower >= point.total}
        inquiry.count(is_first)


def _for_each_limit(sweep: LimitSweep, wanted: list[int], limits: list[Number]) -> list[tuple[FrontierPoint, int]]:
    found = [(point, limit) for limit in wanted if (point := sweep.points.best_within(limit)) is not None]
    if missing := len(wanted) - len(found):
        tightest = sorted(limits, reverse=sweep.second.sign < 0)[:missing]
        verb = "is" if sweep.is_proven(wanted[missing - 1]) else "was found"
        warn(f"no selection {verb} within {', '.join(map(str, tightest[-6:]))}, so the frontier has no point for that")
    return found


def _all_points(sweep: LimitSweep, asked: list[int]) -> list[tuple[FrontierPoint, int]]:
    """Each with the limit within which it was asked for, or else with its own total."""
    proven_last = sorted(asked, key=sweep.is_proven)
    limit_of = {point.total: limit for limit in proven_last if (point := sweep.points.best_within(limit)) is not None}
    return [(point, limit_of.get(point.total, point.total)) for point in sweep.points.points]


def _with_results(
    instance: Instance, amounts: Column, sweep: LimitSweep, chosen: list[tuple[FrontierPoint, int]]
) -> Frontier:
    """Each point comes with the limit within which it is the best."""
    best, second = sweep.inquiry.best, sweep.second
    assert best is not None
    stop_reason = sweep.inquiry.stop_reason or "work_limit"
    runtime = sweep.inquiry.settings.elapsed
    whole_unit = second.sign * int(second.unit) if amounts.number_type is int else None
    frontier: Frontier = []
    for point, limit in chosen:
        is_proven = sweep.is_proven(limit) or (best.optimal and point is sweep.points.points[-1])
        bound = None if is_proven else sweep.bounds.get(limit, best.bound)
        result = result_for(instance, sweep.scores.encoding.counts(point.x), bound, stop_reason, runtime)
        total = total_of(amounts.array, result.counts) if whole_unit is None else whole_unit * point.total
        frontier.append((total, result))
    return frontier


def _without_near_ties(frontier: Frontier) -> Frontier:
    """Rounding may tell apart floats that are the same but for their last bits."""
    kept: Frontier = []
    for total, result in frontier:
        if kept and math.isclose(result.value, kept[-1][1].value, rel_tol=FLOAT_MARGIN):
            continue
        if kept and math.isclose(total, kept[-1][0], rel_tol=FLOAT_MARGIN / 100):
            kept.pop()
        kept.append((total, result))
    return kept
