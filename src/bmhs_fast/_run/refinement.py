"""A run on values that are rounded floats, which searches again wherever the rounding was too coarse.

Values are rounded up, so the engines' bounds are true, and each selection that they offer is valued again from the
floats. Nearly always the two agree, and one search is all. If they do not, as beside a penalty of 1e30, the model is
split into subproblems with finer units, like the nodes of a branch and bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._formulation.encoding import Encoding
from .._formulation.subproblems import Rounded, Subproblem, as_rounded
from .._input.column import total_of
from .._input.numbers import as_type
from .._input.sequences import as_floats
from .._model.placement import totals
from .._model.units import FLOAT_MARGIN, FLOAT_PROOF, FLOAT_SLACK
from .._support.types import LARGEST, Array, Finding, Integers, Number
from ..methods import Exact
from . import costs
from .pool import Entry, Pool
from .state import NOTHING, Part, Settings

_MARGIN, _PROOF = Fraction(FLOAT_MARGIN), Fraction(FLOAT_PROOF)
_UNITS_PER_COPY = 10**11  # from which a rounded value is as good as the true one, since a copy adds at most one
_LAST_BITS = 2**10  # units that the last bits of all values together may add
_SMALL = 2**41  # units: a millionth of all values together, so the unit comes from items that do not count
_MOST_SUBPROBLEMS = 1000  # ordinary numbers, however far apart, need a few dozen; endless ties would need more
_FINER = 16  # times, which the unit must become by narrowing alone, or else the subproblem is split
_SHARE = 0.9  # of what is left, for one subproblem while others wait: most of those are dismissed at once


class _Overrated(NamedTuple):
    """A selection whose rounded value is well above its true one."""

    is_small: bool  # if so, it is no use to search on in these units
    value: int
    counts: Integers


class Refinement(Pool):
    """The k best, or without k the best. Entries have true values; all else is in the current subproblem's units."""

    def __init__(self, encoding: Encoding, settings: Settings, k: int | None = None) -> None:
        super().__init__(encoding, settings, k or 1)
        self.watch.target = LARGEST  # it is looked for here, among the true values
        assert encoding.unrounded is not None
        self.is_listing, self.sign = k is not None, 1 if encoding.units.unit > 0 else -1
        self.found: list[Number] = []  # the improvements, which the watch knows by their index
        self.found_by = Exact.name
        upper = encoding.problem.upper
        whole = Subproblem(encoding.problem, encoding.unrounded, np.zeros_like(upper), upper)
        self.waiting = [whole]  # the last is next
        self.searched_bound: Fraction | float = -math.inf
        self._enter(as_rounded(encoding.problem, 0, abs(encoding.units.unit)))

    def search(self, search: Callable[[Any], None]) -> None:
        """Run `search` on each subproblem: on this pool if it is for the k best, and else on a run for the best."""
        for number in range(_MOST_SUBPROBLEMS):
            if not number or self._enter_next():
                search(self if self.is_listing else self._part())
            self._leave()
            if not self.waiting or self.watch.poll() or self.budget.spent:
                break
        if self.best and not self.is_listing and not _is_proven(self._true_bound(), self.best[0]):
            self.finder = self.found_by

    def _enter(self, rounded: Rounded) -> None:
        self.restart_on(rounded.model)
        self.rounded, self.highest = rounded, NOTHING
        self.overrated: _Overrated | None = None
        self.until = self.budget.work + self.budget.share(_SHARE) if len(self.waiting) > 1 else math.inf
        self.work_limit = self.until
        self._raise_goal()
        self.bound_the_rest(self.bound)

    def _enter_next(self) -> bool:
        """False if it has nothing to offer."""
        self.overrated = None
        if self.is_full:
            if _is_proven(self.waiting[-1].bound, self.best[-1]):
                return False
            self.waiting[-1] = self.waiting[-1].worth_at_least(Fraction(self.best[-1].value))
        subproblem = self.waiting[-1]
        self.budget.charge(costs.ROUNDED_MODEL.on(subproblem.model))
        if (rounded := subproblem.rounded()) is None:
            subproblem.bound = -math.inf
            return False
        self._enter(rounded)
        return not self.proven

    def _part(self) -> Part[Any]:
        part = Part(self, self.problem, 0, lambda x: x)
        if self.best and self.problem.fits(x := self.rounded.project(self.selection(self.best[0]))):
            part.offer(x, self.problem.value_of(x))
        return part

    def _leave(self) -> None:
        """Split the current subproblem if its rounding stood in the way of a proof, or else keep only its bound."""
        subproblem, overrated = self.waiting[-1], self.overrated
        largest = subproblem.sizes.max(initial=0)
        is_settled = self.is_full and _is_proven(subproblem.bound, self.best[-1])
        # With knapsacks, a split cannot take a part of an item's copies out of the rounding.
        if is_settled or overrated is None or not (overrated.is_small or subproblem.model.knapsacks is None):
            self.searched_bound = max(self.searched_bound, subproblem.bound)
            self.waiting.pop()
        elif not self.is_full:  # the part around the selection first, for a value to judge the others by
            self.waiting[-1:] = subproblem.split(overrated.counts)[::-1]
        elif (narrow := subproblem.worth_at_least(Fraction(self.best[-1].value))).sizes.max() < largest / _FINER:
            self.waiting[-1] = narrow
        else:  # the others first, so that the part around the selection gets all the work that they leave
            self.waiting[-1:] = subproblem.split(overrated.counts)

    def _raise_goal(self) -> None:
        if self.is_full:
            last, rounded = Fraction(self.best[-1].value), self.rounded
            self.value, self.to_beat = (
                max(NOTHING, min(self.problem.most, math.floor(value / rounded.unit) - rounded.offset))
                for value in (last, last + _MARGIN * abs(last))
            )

    def offer(self, x: Array, value: int, finder: str = Exact.name, iteration: int | None = None) -> None:
        self.highest = max(self.highest, value)
        if value <= self.value:
            return
        x = self.rounded.lift(x)
        units = value + self.rounded.offset
        unit = self.rounded.unit
        counts = totals(x, self.variables)
        is_close = abs(units) >= _UNITS_PER_COPY * (counts.sum(dtype=float) + _LAST_BITS)
        true = units * unit if is_close else total_of(self.waiting[-1].values, counts, True)
        is_best = not self.best or true > self.best[0].value
        if self._admit(x, true):
            self._raise_goal()
        if value >= self.goal and units * unit - true > 2 * _MARGIN * abs(true):
            overrated = _Overrated(abs(true) < _SMALL * unit, value, counts)
            if self.overrated is None or self.overrated.value < self.goal or overrated[:2] > self.overrated[:2]:
                self.overrated = overrated
        is_hopeless = self.overrated is not None and self.overrated.is_small and self.overrated.value >= self.goal
        self.work_limit = 0 if is_hopeless else self.until
        if is_best:
            self._record(true, finder, self.watch.iterations if iteration is None else iteration)

    def _record(self, value: Fraction, finder: str, iteration: int) -> None:
        self.finder = self.found_by = finder
        self.found.append(as_type(self.sign * value, float))
        self.watch.record(len(self.found) - 1, iteration)
        if self.settings.target is not None:
            target = self.sign * float(as_floats([self.settings.target])[0])
            if value >= target - abs(target) * float(FLOAT_SLACK):
                self.watch.arrive()

    def tighten(self, bound: float) -> None:
        if not self.is_listing:
            self.bound_the_rest(bound)

    def bound_the_rest(self, bound: float) -> None:
        super().bound_the_rest(bound)
        units, subproblem = self.bound + self.rounded.offset, self.waiting[-1]
        units += min(self.problem.margin - 1, math.floor(FLOAT_MARGIN * abs(units)))  # what the engines pass over
        if self.bound == NOTHING and self.goal == 0:
            subproblem.bound = -math.inf
        else:
            subproblem.bound = min(
                subproblem.bound, max(units, self.goal - 1 + self.rounded.offset) * self.rounded.unit
            )

    def _true_bound(self) -> Fraction | float:
        return max([self.searched_bound, *(subproblem.bound for subproblem in self.waiting)])

    @property
    def has_all(self) -> bool:
        return not self.is_full and self._true_bound() == -math.inf

    def visible_among(self, variables: Array) -> Array:
        kept = self.rounded.kept
        return super().visible_among(variables if kept is None else kept[variables])

    def _outwards(self, bound: Fraction | float) -> float:
        """As the caller's float, rounded away from the selections."""
        number = float(as_type(bound, float)) if isinstance(bound, Fraction) else bound
        return self.sign * (number if number >= bound else math.nextafter(number, math.inf))

    def findings(self) -> Iterable[Finding]:
        bound = self._true_bound()
        return ((self.selection(one), None, _is_proven(bound, one), self._outwards(bound)) for one in self.best)

    def caller_value(self, logged: int) -> Number:
        return self.found[logged]

    def standing(self) -> tuple[Number, Number]:
        best = self.best[0].value if self.best else -math.inf
        return self.found[-1] if self.found else self.sign * -math.inf, self._outwards(max(best, self._true_bound()))


def _is_proven(bound: Fraction | float, entry: Entry) -> bool:
    return bound <= entry.value + _PROOF * abs(Fraction(entry.value))
