"""A programme is solved to a proof unless it has a limit, and how that ends is a status and no exception."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._call.checking import checked_result
from .._call.course import perform
from .._call.initial import start_of
from .._call.plans import planned
from .._call.settings import checked_settings
from .._input.column import total_of
from .._model.units import FLOAT_PROOF
from .._programmes.programme import IntegerProgramme
from .._programmes.stating import Origins, Unbounded, for_solving
from .._run.budget import SECOND
from .._run.state import Settings
from .._support.types import Array, Integers
from ..result import Progress
from .outcome import INFEASIBLE, OPTIMAL, STOPPED, Outcome, gap_between
from .rays import solved_along_rays

# Most engines have no nodes. So one stands for a millisecond's work, and the root for a tenth of a second's.
_NODE, _ROOT = SECOND // 1000, SECOND // 10
_TOLERANCE = 1e-6  # that of HiGHS, on a row and on the gap


class SolverOptions(NamedTuple):
    seconds: float = math.inf
    nodes: int | None = None
    relative_gap: float = 0
    absolute_gap: float = 0
    workers: int | None = None
    show: Callable[[str], object] | None = None  # takes a line about each improvement


def solved(programme: IntegerProgramme, options: SolverOptions, start: Array | None = None) -> Outcome:
    """`start` need not be feasible. Ctrl-C is passed on, since the caller may well be in a loop."""
    settings = checked_settings("auto", None, None, options.seconds, None, options.workers)
    return _solved(programme, options, start, settings)


def _solved(programme: IntegerProgramme, options: SolverOptions, start: Array | None, settings: Settings) -> Outcome:
    if _has_an_empty_range(programme.lower, programme.upper) or _has_an_empty_range(programme.low, programme.high):
        return Outcome(INFEASIBLE)
    try:
        instance, origins = for_solving(programme)
    except Unbounded as error:
        return solved_along_rays(programme, partial(_solved, options=options, start=None, settings=settings), error)

    sign = -1 if programme.minimize else 1
    offset = float(programme.constant) + (0 if origins is None else float(total_of(programme.values, origins.base)))
    formulation, run, search = planned(instance, instance.formulation, settings, None)
    if start is not None:
        counts = start if origins is None else (start - origins.base) * origins.signs
        run.initial = start_of(run, np.clip(np.rint(counts), 0, 2**61), True, instance, formulation)
    if options.nodes is not None:
        run.budget.work_limit = _ROOT + options.nodes * _NODE
    is_watched = options.relative_gap or options.absolute_gap or options.show
    perform(run, search, instance, formulation, _Listener(options, sign, offset) if is_watched else None, False)
    if run.watch.reason == "interrupted":
        raise KeyboardInterrupt

    nodes = min(math.inf if options.nodes is None else options.nodes, 1 + max(0, run.budget.work - _ROOT) // _NODE)
    reason = "node_limit" if run.budget.work_left <= 0 else run.watch.reason or run.budget.reason
    for finding in run.findings():
        result = checked_result(run, instance, formulation, finding, False)
        x, value = result.counts, offset + sign * float(result.value)
        if origins is not None:
            x = origins.base + origins.signs * x
            value = float(total_of(programme.values, x)) + float(programme.constant)
            _check_accuracy(programme, origins, x, value, 0 if run.units.exact else FLOAT_PROOF * abs(result.value))
        bound = value + sign * float(result.bound - result.value)
        is_only_rounding = not run.units.exact and reason == "work_limit" and abs(value - bound) < _TOLERANCE
        status = OPTIMAL if result.optimal or is_only_rounding or _is_close_enough(options, value, bound) else STOPPED
        return Outcome(status, x, value + 0.0, bound + 0.0, reason, int(nodes))
    return Outcome(INFEASIBLE if run.proven else STOPPED, reason=reason, nodes=int(nodes))


def _has_an_empty_range(low: Array, high: Array) -> bool:
    return bool(((low > high) | (low == math.inf) | (high == -math.inf)).any())


def _is_close_enough(options: SolverOptions, value: float, bound: float) -> bool:
    return abs(value - bound) < options.absolute_gap or gap_between(value, bound) < options.relative_gap


def _check_accuracy(programme: IntegerProgramme, origins: Origins, x: Integers, value: float, doubt: Any) -> None:
    """Floats are solved to a share of their sums, which counting from a far bound makes large."""
    sums = programme.matrix @ x.astype(float)
    allowed = _TOLERANCE * (1 + abs(programme.matrix) @ np.abs(x).astype(float))
    is_broken = (sums < programme.low - allowed) | (sums > programme.high + allowed)
    is_outside = (x < programme.lower) | (x > programme.upper)
    if is_broken.any() or is_outside.any() or doubt > 100 * _TOLERANCE * (1 + abs(value)):
        problem = "has bounds too wide for numbers with so many digits; narrow them, or round the numbers"
        raise programme.error(int(np.argmax(np.abs(origins.base))), problem, "bounds")


class _Listener:
    """Shows each improvement, and stops the run once the gap is small enough."""

    def __init__(self, options: SolverOptions, sign: int, offset: float) -> None:
        self.options, self.sign, self.offset = options, sign, offset
        self.shown: float | None = None

    def __call__(self, state: Progress) -> bool:
        value, bound = (self.offset + self.sign * float(number) for number in (state.value, state.bound))
        if abs(value) == math.inf:
            return False
        if self.options.show is not None and value != self.shown:
            self.options.show(f"{state.runtime:8.3f} s  value {value:.12g}, bound {bound:.12g}")
            self.shown = value
        return _is_close_enough(self.options, value, bound)
