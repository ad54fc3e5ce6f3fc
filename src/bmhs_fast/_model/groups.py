"""Finding the rows of a model that say "at most one of these", or "exactly one"."""

from __future__ import annotations

import numpy as np

from .model import Model
from .numbers import Array, Selection


def disjoint_groups(model: Model) -> tuple[Selection, Array]:
    """Such rows, but for those that share a variable with an earlier one; and each variable's row, or -1."""
    rows = model.row_of_entry
    is_group = (model.high == 1) & (np.bincount(rows, model.amounts != 1, model.m) == 0)
    entries = np.flatnonzero(is_group[rows])
    first = np.full(model.n, model.m, np.int32)
    np.minimum.at(first, model.variables[entries], rows[entries])
    is_group[rows[entries[first[model.variables[entries]] != rows[entries]]]] = False
    return is_group, np.where(np.append(is_group, False)[first], first, -1).astype(np.intp)
