"""A run on the caller's own function, whose values are no whole numbers to add up."""

from __future__ import annotations

import math
from fractions import Fraction

from .._formulation.encoding import Encoding
from .._input.data import InstanceData
from .._model.model import Model
from .._model.units import Units
from .._support.types import LARGEST, Array, Finding, Number
from ..objective import Objective
from .state import Run, Settings


class FunctionRun(Run[Model]):
    """Its value k stands for the k-th improvement. Any other, such as its first bound, is infinitely good."""

    def __init__(self, instance: InstanceData, encoding: Encoding, settings: Settings) -> None:
        self.sign = -1 if instance.minimize else 1
        super().__init__(encoding.problem, Units(0, Fraction(self.sign), float, True), settings)
        self.objective: Objective = instance.objective
        self.items = instance.n
        self.owners = encoding.owners
        self.gets_counts = instance.has_quantity
        self.visible = encoding.visible
        self.found: list[Number] = []
        self.bound = self.watch.target = LARGEST

    def is_better(self, number: Number, than: Number) -> bool:
        return number > than if self.sign > 0 else number < than

    def offer_number(self, x: Array, number: Number, finder: str) -> None:
        """Like `offer`, for a selection that the function rates above all before."""
        self.found.append(number)
        self.offer(x, len(self.found) - 1, finder)
        if self.settings.target is not None and not self.is_better(self.settings.target, number):
            self.watch.arrive()

    def caller_value(self, logged: int) -> Number:
        return self.found[logged] if logged < len(self.found) else self.sign * math.inf

    def findings(self) -> list[Finding]:
        return [(self.x, self.found[-1], self.proven, self.caller_value(self.bound))] if self.found else []
