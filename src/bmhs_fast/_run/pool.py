"""A run that keeps the k best distinct selections."""

from __future__ import annotations

import bisect
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._formulation.encoding import Encoding
from .._model.model import Model
from .._model.placement import totals
from .._support.types import Array, Finding, Integers
from ..methods import Exact
from . import costs
from .budget import SECOND
from .state import NOTHING, Run, Settings

_UNPLANNED_SECONDS = 0.05  # of making results, which may follow the time limit


def packed(counts: Integers) -> bytes:
    """A bit for each item, and then the index and the count of each that has more than one copy."""
    several = np.flatnonzero(counts > 1)
    return np.packbits(counts > 0).tobytes() + np.array([several, counts[several]], np.int64).tobytes()


def unpacked(key: bytes, n: int) -> Integers:
    size = (n + 7) // 8
    counts = np.unpackbits(np.frombuffer(key[:size], np.uint8), count=n).astype(np.int64)
    several, copies = np.frombuffer(key[size:], np.int64).reshape(2, -1)
    counts[several] = copies
    return counts


class Entry(NamedTuple):
    value: int | Fraction
    key: bytes  # of the totals without helpers, since another placing of the same items is no other selection
    whole: Integers | None  # where the key is not all: with several knapsacks or with helpers


class Pool(Run[Model]):
    """Its `value` is that of the k-th, so its goal is what it takes to get in. `bound` is on those not in it."""

    def __init__(self, encoding: Encoding, settings: Settings, k: int) -> None:
        super().__init__(encoding.problem, encoding.units, settings)
        self.k = k
        self.variables = encoding.problem.n
        self.visible = encoding.visible
        self.work_for_best = 0  # the part of the work that went into the first selection
        self.best: list[Entry] = []  # best first
        self.keys: set[bytes] = set()
        self.highest = NOTHING  # of the values offered
        self.result_seconds = costs.RESULT.on(encoding.problem) / SECOND

    @property
    def is_full(self) -> bool:
        return len(self.best) == self.k

    @property
    def has_all(self) -> bool:
        """Whether it is proven that there is no other selection."""
        return not self.is_full and self.proven

    def visible_among(self, variables: Array) -> Array:
        """Which of these variables of `problem` are no helpers."""
        return variables < self.visible

    def selection(self, entry: Entry) -> Integers:
        return unpacked(entry.key, self.variables) if entry.whole is None else entry.whole

    def offer(self, x: Array, value: int, finder: str = Exact.name, iteration: int | None = None) -> None:
        self.highest = max(self.highest, value)
        if value > self.value and self._admit(x, value):
            if self.is_full:
                self.value = int(self.best[-1].value)
                self.to_beat = self.value + self.problem.margin - 1
            self.watch.record(value, self.watch.iterations)

    def _admit(self, x: Integers, value: int | Fraction) -> bool:
        """False if it is here already, or no better than the k-th."""
        key = packed(totals(x, self.variables)[: self.visible])
        if key in self.keys or (self.is_full and value <= self.best[-1].value):
            return False
        if self.is_full:
            self.keys.remove(self.best.pop().key)
        else:
            self._leave_time_for_a_result()
        self.keys.add(key)
        whole = x if x.ndim == 2 or self.visible < self.variables else None
        bisect.insort(self.best, Entry(value, key, whole), key=lambda entry: -entry.value)
        return True

    def _leave_time_for_a_result(self) -> None:
        """Thousands of selections of many items take seconds to check, so the search must end sooner."""
        if self.result_seconds * len(self.best) > _UNPLANNED_SECONDS:
            self.watch.extend(-self.result_seconds)

    def tighten(self, bound: float) -> None:
        """A part's bound says nothing about the rest."""

    def bound_the_rest(self, bound: float) -> None:
        super().tighten(bound)

    def findings(self) -> Iterable[Finding]:
        """A selection is proven if none that is not here is better. Only one is unpacked at a time."""
        to_caller = self.units.to_caller
        bound = to_caller(max(0, self.bound))
        for one in self.best:
            yield (
                self.selection(one),
                to_caller(int(one.value)) if self.units.exact else None,
                self.bound <= one.value,
                bound,
            )
