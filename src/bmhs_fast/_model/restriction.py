"""A model cut down to what is still open within some bounds, and the way back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._support.types import Array, Integers
from .domain import Domain
from .model import Model


@dataclass(frozen=True)
class Restriction:
    model: Model
    base: Integers  # the whole model's selection when the open variables are all 0
    kept: Array  # the variables that are open
    rows: Array  # the rows that still matter
    offset: int  # what to add to a value of `model` to get one of the whole

    def lift(self, x: Array) -> Integers:
        whole = self.base.copy()
        whole[self.kept] += x
        return whole

    def project(self, whole: Integers) -> Integers:
        """The nearest selection within the bounds, which need not fit the rows."""
        x: Integers = np.minimum(np.maximum((whole - self.base)[self.kept], 0), self.model.upper)
        return x


def restricted(
    model: Model, low: Integers | None = None, high: Integers | None = None, *, keep_all: bool = False
) -> tuple[Restriction | None, int]:
    """None if no selection is within the bounds; and the work done. Unless `keep_all`, only a best one is kept."""
    domain = Domain(model, low, high)
    if not domain.settle(keep_all):
        return None, domain.work
    part, base, kept, rows = domain.remainder()
    if domain.broken:
        return None, domain.work
    return Restriction(part, base, kept, rows, model.value_of(base) + part.floor), domain.work
