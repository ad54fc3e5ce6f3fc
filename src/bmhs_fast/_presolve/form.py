"""A model in fewer variables, each of which stands for some of another model's; and the way back."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._model.model import NO_HIGH, NO_LOW, Model
from .._model.restriction import Restriction
from .._support.types import Array, Integers


@dataclass(frozen=True)
class Form:
    """The whole model's variable j is `shifts[j] + scales[j] * x[leaders[j]]`. If it is settled, its scale is 0."""

    model: Model
    leaders: Array
    scales: Integers
    shifts: Integers
    offset: int  # what to add to a value of `model`, not counted from its floor, to get one of the whole

    @classmethod
    def of(cls, model: Model) -> Form:
        return cls(model, np.arange(model.n), np.ones(model.n, np.int64), np.zeros(model.n, np.int64), -model.floor)

    def lift(self, x: Array) -> Array:
        """Also for levels that are not whole."""
        whole: Array = self.shifts + self.scales * np.append(x, 0)[self.leaders]
        return whole

    def project(self, whole: Integers) -> Integers:
        """A selection near this one, which need not fit."""
        x = np.zeros(self.model.n, np.int64)
        open_ones = np.flatnonzero(self.scales)
        x[self.leaders[open_ones]] = (whole - self.shifts)[open_ones] // self.scales[open_ones]
        return np.clip(x, 0, self.model.upper)

    def with_model(self, model: Model) -> Form:
        """One of the same variables."""
        return self if model is self.model else replace(self, model=model)

    def restricted_to(self, part: Restriction) -> Form:
        leaders = np.full(self.model.n, part.model.n)
        leaders[part.kept] = np.arange(part.model.n)
        scales = (leaders < part.model.n).astype(np.int64)
        return self._then(part.model, leaders, scales, part.base)

    def substituted(self, leaders: Array, scales: Integers, shifts: Integers) -> Form:
        """With each variable replaced by `shifts + scales * leaders`. One that has another leader stays, fixed at 0."""
        model = self.model
        values = np.zeros(model.n, np.int64)
        np.add.at(values, leaders, model.values * scales)
        moved = model.sums(shifts)
        changed = model.replace(
            values=values,
            upper=np.where(leaders == np.arange(model.n), model.upper, 0),
            low=np.where(model.low > NO_LOW, model.low - moved, NO_LOW),
            high=np.where(model.high < NO_HIGH, model.high - moved, NO_HIGH),
        )
        amounts = model.amounts * scales[model.variables]
        changed = with_entries(changed, model.row_of_entry, leaders[model.variables], amounts)
        return self._then(changed, leaders, scales, shifts)

    def _then(self, model: Model, leaders: Array, scales: Integers, shifts: Integers) -> Form:
        return Form(
            model,
            np.append(leaders, model.n)[self.leaders],
            self.scales * np.append(scales, 0)[self.leaders],
            self.lift(shifts),
            self.offset + int(self.model.values @ shifts),
        )


def with_entries(model: Model, rows: Array, variables: Array, amounts: Integers) -> Model:
    """In place of its own. They may come in any order, and those in the same place add up."""
    places = rows.astype(np.int64) * model.n + variables
    order = np.argsort(places, kind="stable")
    places = places[order]
    firsts = np.flatnonzero(np.diff(places, prepend=-1))
    sums = np.add.reduceat(amounts[order], firsts)
    rows, variables = np.divmod(places[firsts][sums != 0], model.n)
    starts = np.searchsorted(rows, np.arange(model.m + 1))
    return model.replace(starts=starts, variables=variables, amounts=sums[sums != 0])
