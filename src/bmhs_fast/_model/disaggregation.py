"""Rows that say many conflicts or requirements at once, as a row for each pair."""

from __future__ import annotations

import numpy as np

from .._support.types import Array
from .model import NO_LOW, Model


def disaggregated(model: Model) -> tuple[Model, Array]:
    """The same selections under a tighter relaxation; and the rows that stay, which come first. For presolved models.

    Such a row has one 0-1 variable, its indicator, that either satisfies it or leaves no room for any other to move.
    `a + b + c <= 3 * y` is one, and so is `a + b + c + 3 * y <= 3`. An equation `a == b` becomes two requirements.
    """
    staying = np.arange(model.m)
    model = _without_equal_pairs(model)
    lengths = np.diff(model.starts)
    rows = np.flatnonzero((lengths > 2) & (model.low == NO_LOW))
    if not len(rows):
        return model, staying
    part = model.only_rows(rows)
    firsts = part.starts[:-1]
    row_of = part.row_of_entry
    sizes = np.abs(part.amounts)
    upper = part.upper[part.variables]
    least = np.add.reduceat(np.minimum(part.amounts, 0) * upper, firsts)
    room = part.high - least
    span = np.add.reduceat(sizes * upper, firsts)
    largest = np.maximum.reduceat(sizes * (upper == 1), firsts)
    is_split = (span - largest <= room) & (room - largest < np.minimum.reduceat(sizes, firsts)) & (largest <= room)
    if not is_split.any():
        return model, staying
    entries = np.arange(part.size)
    indicator_of = np.maximum.reduceat(entries * ((sizes == largest[row_of]) & (upper == 1)), firsts)[row_of]
    others = entries[is_split[row_of] & (entries != indicator_of)]
    indicators = indicator_of[others]
    amounts = np.column_stack([np.sign(part.amounts[others]), np.sign(part.amounts[indicators]) * upper[others]])
    high = upper[others] * (amounts > 0).sum(axis=1) - upper[others]
    variables = np.column_stack([part.variables[others], part.variables[indicators]])
    kept = model.only_rows(np.delete(np.arange(model.m), rows[is_split]))
    with_pairs = kept.with_rows(np.full(len(others), 2), variables.ravel(), amounts.ravel(), NO_LOW, high)
    return with_pairs, np.delete(staying, rows[is_split])


def _without_equal_pairs(model: Model) -> Model:
    is_equal = (model.low == 0) & (model.high == 0) & (np.diff(model.starts) == 2)
    if not is_equal.any():
        return model
    equal = model.only_rows(np.flatnonzero(is_equal))
    one_way = model.replace(low=np.where(is_equal, NO_LOW, model.low))
    return one_way.with_rows(np.full(equal.m, 2), equal.variables, -equal.amounts, NO_LOW, 0)
