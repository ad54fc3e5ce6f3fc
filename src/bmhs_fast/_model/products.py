"""Variables that only say whether all of some items are taken, as those of a bonus do."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._support.types import Array, Integers
from .model import NO_LOW, Model
from .row_kinds import IS_REQUIREMENT, row_kinds

_LONGEST = 3  # items in a product, on average. Longer ones, as in set unions, are seldom completed by one flip


class Products(NamedTuple):
    """Product p is the model's variable `variables[p]`, and has the `members` from starts[p] to starts[p + 1] - 1."""

    rest: Model  # without the products and their rows. Its variables are the items
    items: Array  # their numbers in the whole model
    variables: Array
    starts: Array
    members: Array

    def lift(self, x: Array) -> Integers:
        whole = np.zeros(len(self.items) + len(self.variables), np.int64)
        whole[self.items] = x
        whole[self.variables] = np.minimum.reduceat(x[self.members], self.starts[:-1])
        return whole


def products_in(model: Model) -> Products | None:
    """None unless all variables are 0 or 1, and most of them are products of a few of the others."""
    if model.upper.max() > 1:
        return None
    rows, variables, amounts = model.row_of_entry, model.variables, model.amounts
    lengths = np.diff(model.starts)
    # A gain requires each of its items. A loss is forced by all of them together, in a row of its own.
    is_unit = np.bincount(rows, np.abs(amounts) == 1, model.m) == lengths
    forces = (
        is_unit & (np.bincount(rows, amounts < 0, model.m) == 1) & (model.high == lengths - 2) & (model.low == NO_LOW)
    )
    ties_a_gain = (
        (row_kinds(model) == IS_REQUIREMENT)[rows]
        & (lengths == 2)[rows]
        & (amounts > 0)
        & (model.values > 0)[variables]
    )
    entries = np.bincount(variables, minlength=model.n)
    ties_a_loss = (forces & (lengths > 1))[rows] & (amounts < 0) & ((model.values < 0) & (entries == 1))[variables]
    is_product = (np.bincount(variables, ties_a_gain | ties_a_loss, model.n) == entries) & (entries > 0)
    # Of two in one row, the loss is left an item.
    is_shared = np.bincount(rows, is_product[variables], model.m) > 1
    is_product[variables[ties_a_loss & is_shared[rows]]] = False

    owner = np.full(model.m, -1)
    owner[rows[is_product[variables]]] = variables[is_product[variables]]
    is_member = (owner[rows] >= 0) & ~is_product[variables]
    products, items = np.flatnonzero(is_product), np.flatnonzero(~is_product)
    if len(products) < max(1, len(items)) or np.count_nonzero(is_member) > _LONGEST * len(products):
        return None
    number = np.cumsum(~is_product) - 1
    owners, members = np.divmod(np.unique(owner[rows[is_member]] * model.n + number[variables[is_member]]), model.n)
    rest = model.only_rows(np.flatnonzero(owner < 0))
    rest = rest.replace(values=model.values[items], upper=model.upper[items], variables=number[rest.variables])
    return Products(rest, items, products, np.searchsorted(owners, np.append(products, model.n)), members)
