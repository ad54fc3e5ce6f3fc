"""Selections of one integer problem, compared without the caller's numbers where those allow it."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from .._formulation.encoding import Encoding, encode
from .._input.data import InstanceData
from .._input.terms import exact_value
from .._model.placement import totals
from .._support.types import Array, Integers

_FINE = 2**30  # units in a rounded value, from which an error of one unit is below the 1e-9 of a proof for floats


class Scores:
    """A score is higher the better a selection is. If they `are_whole`, scores are the model's own values."""

    def __init__(self, instance: InstanceData) -> None:
        self.instance = instance
        self.encoding = encoding = (
            instance.formulation if isinstance(instance.formulation, Encoding) else encode(instance)
        )
        self.model = model = encoding.problem
        if encoding.units.exact:
            self.are_whole = True
        else:
            self.are_whole = not instance.terms and np.abs(model.values[model.values != 0]).min(initial=_FINE) >= _FINE
        if self.are_whole:
            self.encoding = encoding._replace(unrounded=None)
        self.unit = abs(encoding.units.unit) if self.are_whole else Fraction(1)  # of a score, in the caller's numbers

    def counts(self, x: Array) -> Integers:
        return totals(self.encoding.counts(x), self.instance.n)

    def settled(self, x: Array) -> Array:
        """With every bonus claimed and no excess overstated, which an engine only sees to in the best selection."""
        return self.encoding.variables(self.encoding.counts(x)) if self.instance.terms else x

    def of(self, x: Array) -> int | Fraction:
        if self.are_whole:
            return self.model.value_of(x)
        return (-1 if self.instance.minimize else 1) * exact_value(self.instance, self.counts(x))
