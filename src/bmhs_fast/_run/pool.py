"""A run that keeps the k best distinct selections."""

from __future__ import annotations

import bisect

from .._model.model import Model
from .._model.numbers import Array
from .._model.units import Units
from ..methods import Exact
from .options import Options
from .state import Run


class Pool(Run[Model]):
    """Its `value` is that of the k-th, so its goal is what it takes to get in. `bound` is on those not in it."""

    def __init__(self, problem: Model, units: Units, options: Options, k: int) -> None:
        super().__init__(problem, units, options)
        self.k = k
        self.best: list[tuple[int, bytes, Array]] = []  # best first
        self.keys: set[bytes] = set()

    def offer(self, x: Array, value: int, finder: str = Exact.name, iteration: int | None = None) -> None:
        key = (x.sum(axis=0) if x.ndim == 2 else x).tobytes()  # another placing of the same items is no other selection
        if value > self.value and key not in self.keys:
            self.keys.add(key)
            bisect.insort(self.best, (value, key, x), key=lambda entry: -entry[0])
            if len(self.best) > self.k:
                self.keys.remove(self.best.pop()[1])
            if len(self.best) == self.k:
                self.value = self.best[-1][0]
            self.watch.record(value, self.watch.iterations)

    def tighten(self, bound: float) -> None:
        """A part's bound says nothing about the rest."""

    def bound_the_rest(self, bound: float) -> None:
        super().tighten(bound)
