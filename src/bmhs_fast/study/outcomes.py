"""All runs on one instance, and the value against which they are measured."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from .._input.numbers import as_number
from .._support.checks import brief
from ..result import plain, relative_gap
from .journal import Record

GapTo = str | float | Mapping[str, float]
_FLOAT_MATCH = 1e-9  # within which a float has reached a target, as within which it is solved


class Target(NamedTuple):
    """A value to take gaps to."""

    value: float
    name: str
    sign: int  # 1 if more is better, else -1
    is_stated: bool = False  # rather than found in the study

    def gap(self, value: float | None) -> float:
        """In percent. To a stated value it is a share of that, as in papers, and negative for a new record."""
        if value is None or self.sign * value == -math.inf:
            return 100.0
        is_short = self.sign * value < self.sign * self.value
        if self.is_stated and self.value != 0 and math.inf not in (abs(value), abs(self.value)):
            return float(100 * self.sign * (Fraction(self.value) - Fraction(value)) / abs(Fraction(self.value)))
        return 100 * relative_gap(value, self.value) if is_short else 0.0

    def first_reached(self, record: Record, within: float = 0) -> float | None:
        """After how many evaluations the run was within so many percent of it."""
        enough = self.sign * self.value
        if within or isinstance(self.value, float):
            enough -= (within / 100 + _FLOAT_MATCH) * abs(self.value)
        return next((at for at, value in record.history if self.sign * value >= enough), None)


@dataclass(frozen=True)
class Outcomes:
    instance: str
    runs: dict[str, list[Record]]  # by method
    known: dict[str, Any]  # what the header says of the optimum

    @property
    def sign(self) -> int:
        return -1 if self.known.get("minimize") else 1

    def scores(self, method: str) -> list[float]:
        """For every run, a number that is higher the better it did."""
        return [-math.inf if record.value is None else self.sign * record.value for record in self.runs[method]]

    def mean_score(self, method: str) -> Fraction | float:
        """Exactly, so that equal means tie and large integers do not."""
        scores = self.scores(method)
        if min(scores) == -math.inf:
            return -math.inf
        return math.inf if max(scores) == math.inf else sum(map(Fraction, scores), Fraction(0)) / len(scores)

    @property
    def bound(self) -> float | None:
        bounds = [self.known["bound"], *(record.bound for runs in self.runs.values() for record in runs)]
        return min((one for one in bounds if one is not None), key=lambda one: self.sign * one, default=None)

    @property
    def best(self) -> float:
        """The best value that a run has found."""
        return self.sign * max((score for method in self.runs for score in self.scores(method)), default=-math.inf)

    @property
    def is_proven(self) -> bool:
        bound = self.bound
        return bool(self.known["proven"] or (bound is not None and self.sign * self.best >= self.sign * bound))

    def reference(self) -> Target:
        """The optimum, or else the best bound, or for want of one the best value known."""
        if (bound := self.bound) is not None:
            return Target(bound, "optimum" if self.is_proven else "bound", self.sign)
        values = [self.best] if self.known["stated"] is None else [self.best, self.known["stated"]]
        return Target(max(values, key=lambda value: self.sign * value), "best known", self.sign)

    def goal(self) -> Target | None:
        """What a successful run reaches: the proven optimum, or else the stated one."""
        if self.is_proven:
            return self.reference()
        return None if self.known["stated"] is None else self.target("stated")

    def reachable(self) -> Target:
        return self.goal() or Target(self.best, "best found", self.sign)

    def target(self, given: GapTo, argument: str = "gap_to") -> Target:
        """A mapping that lacks this instance leaves it its own stated value."""
        if isinstance(given, str) and given == "bound":
            return self.reference()
        if isinstance(given, Mapping):
            given = given.get(self.instance, "stated")
        if not isinstance(given, str):
            value = as_number(given, argument)
            if not -1e308 < value < 1e308:
                raise ValueError(f"{argument} must be finite, not {brief(given)}")
            return Target(plain(value), "best known", self.sign, True)
        if given != "stated":
            raise ValueError(f"{argument} must be 'bound', 'stated', a number or a mapping, not {brief(given)}")
        if self.known["stated"] is None:
            raise ValueError(
                f"{self.instance!r} has no stated value; give it an optimum, or give {argument} a mapping from the "
                "instances' labels to their values"
            )
        return Target(self.known["stated"], "best known", self.sign, True)
