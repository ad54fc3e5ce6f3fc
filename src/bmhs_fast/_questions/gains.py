"""For each limit, what dropping it or easing it by a tenth would gain."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from .._call.initial import checked_initial
from .._call.limits import AT_LEAST, AT_MOST, EXACTLY, Bounded, bounded_rows, totals_in, variant
from .._formulation.choice import formulate
from .._formulation.copies import NothingLimits
from .._formulation.encoding import Encoding
from .._input.data import InstanceData
from .._input.numbers import as_fraction, as_type
from .._support.types import Number
from ..explanation import LimitStanding
from ..result import Result
from ..rules import difference
from .inquiry import Inquiry
from .trees import ExpectantTrees

_EASING = Fraction(1, 10)


@dataclass
class Gain:
    """The question of what other limits for one row would gain."""

    row: Bounded
    low: Number
    high: Number
    dropping: Gain | None = None  # which can gain no less
    best: Result | None = None
    amount: Number = 0
    is_proven: bool = False
    is_hopeless: bool = False  # whether asking again would not help


class Gains:
    def __init__(self, instance: InstanceData, result: Result, inquiry: Inquiry, usual_work: float) -> None:
        self.trees = ExpectantTrees(usual_work)
        self.instance = instance
        self.result = result
        self.inquiry = inquiry
        self.rows: list[tuple[str, str, Number, Gain]] = []  # name, side, what is used, and the question of easing
        for row, used in zip(bounded_rows(instance), totals_in(result, instance), strict=True):
            sides = _sides(row)
            for side in sides:
                low = row.low if side == AT_MOST else -math.inf
                high = row.high if side == AT_LEAST else math.inf
                eased_low = row.low if side == AT_MOST else _eased(row.low, -1)
                eased_high = row.high if side == AT_LEAST else _eased(row.high, 1)
                name = row.name if len(sides) == 1 else f"{row.name}, {side}"
                self.rows.append((name, side, used, Gain(row, eased_low, eased_high, Gain(row, low, high))))

    @property
    def open(self) -> list[Gain]:
        questions = (one for *_, easing in self.rows for one in (easing.dropping, easing))
        return [one for one in questions if one is not None and not (one.is_proven or one.is_hopeless)]

    def ask(self, gain: Gain, seconds: float | None) -> None:
        dropping = gain.dropping
        if dropping is not None and dropping.is_proven and not dropping.amount:
            gain.is_proven = True
        else:
            self._solve(gain, seconds)
        if dropping is not None and gain.amount > dropping.amount:
            dropping.amount, dropping.best = gain.amount, gain.best
        self.inquiry.count(gain.is_proven)

    def _solve(self, gain: Gain, seconds: float | None) -> None:
        changed = variant(self.instance, **gain.row.changed(self.instance, gain.low, gain.high))
        try:
            formulation = formulate(changed)
        except NothingLimits:
            gain.amount = math.inf
            gain.is_proven = not any(rows.m and (rows.lows or rows.highs) for rows in changed.rule_rows)
            gain.is_hopeless = True
            return
        except ValueError:  # so many copies would fit that their sums overflow
            gain.is_hopeless = True
            return
        start = checked_initial(gain.best or self.result, changed, formulation)
        has_trees = isinstance(formulation, Encoding) and formulation.unrounded is None and formulation.problem.m > 1
        answer = self.inquiry.solve(changed, formulation, seconds, start, self.trees if has_trees else None)
        if answer.result is not None:
            values = answer.result.value, self.result.value
            gain.amount = max(0, difference(*reversed(values)) if self.instance.minimize else difference(*values))
            gain.best, gain.is_proven = answer.result, answer.is_proven

    def limits(self) -> tuple[LimitStanding, ...]:
        found = []
        for name, side, used, easing in self.rows:
            dropping, row = easing.dropping, easing.row
            assert dropping is not None
            is_over, is_under = side != AT_LEAST and used > row.high, side != AT_MOST and used < row.low
            excess = difference(used, row.high) if is_over else difference(row.low, used) if is_under else 0
            is_soft = row.rule is not None and self.instance.rules[row.rule].soft_penalty is not None
            limit = row.low if side == AT_LEAST else row.high
            is_proven = easing.is_proven and dropping.is_proven
            found.append(
                LimitStanding(name, used, limit, dropping.amount, easing.amount, side, excess * is_soft, is_proven)
            )
        return tuple(found)


def _sides(row: Bounded) -> list[str]:
    if row.low == row.high:
        return [EXACTLY]
    return [side for side, limit in ((AT_LEAST, row.low), (AT_MOST, row.high)) if abs(limit) != math.inf]


def _eased(limit: Number, direction: int) -> Number:
    if abs(limit) == math.inf:
        return limit
    eased = as_fraction(limit) + direction * _EASING * abs(as_fraction(limit))
    return eased if type(limit) is int else as_type(eased, type(limit))
