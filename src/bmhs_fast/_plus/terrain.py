"""A model as BMHS+ sees it."""

from __future__ import annotations

import numpy as np

from .._lp.bound import Relaxation
from .._model.model import Model
from .._support.types import Array
from ..methods import BMHSPlus
from .walker import Walker

_LARGE = 200_000  # entries, beyond which one memory is enough: a second would only repeat its first steps


class Terrain:
    """What all walkers share."""

    patience = 10**7

    def __init__(self, model: Model, relaxation: Relaxation, method: BMHSPlus) -> None:
        self.model, self.relaxation = model, relaxation
        self.count = method.memories if model.size < _LARGE else 1
        lengths = np.diff(model.columns[0])
        self.entry_variables = np.repeat(np.arange(model.n, dtype=np.int32), lengths)
        worth = np.abs(model.values).astype(float)
        self.usual_value = float(worth.mean()) or 1.0
        self.order = np.argsort(-relaxation.reduced / (worth + np.abs(relaxation.costs) + 1e-300), kind="stable")

        # A row of ones is firm: breaking it costs more than any of its variables is worth, so moves mend it at once.
        # Any other costs its price and, at a pressure of 1, its share of what its variables are worth.
        rows, sizes, worth = model.row_of_entry, np.abs(model.amounts).astype(float), worth + 0.01 * self.usual_value
        totals, lengths_of_rows = np.bincount(rows, sizes, model.m), np.diff(model.starts)
        self.firm = (totals == lengths_of_rows).view(np.uint8)
        shared = np.bincount(rows, (worth / np.maximum(1, lengths))[model.variables], model.m) / totals
        strictest = np.maximum.reduceat(worth[model.variables], model.starts[:-1]) if model.m else shared
        self.fines = np.where(self.firm, 4 * strictest, shared).astype(np.float32)
        self.work = model.size + 8 * model.n

        # For each entry, column by column: the other variable of its row if the two conflict, or else n.
        column_rows, is_pair = model.columns[1], self.firm.view(bool) & (lengths_of_rows == 2) & (model.high == 1)
        is_pair &= (model.low < 1) & (np.bincount(rows, model.amounts, model.m) == 2)
        both = np.bincount(rows, model.variables, model.m).astype(np.int64)
        self.opponents = np.where(is_pair[column_rows], both[column_rows] - self.entry_variables, model.n).astype(
            np.int32
        )

        first = Walker(self, 0)
        self.greedy = first.pack()
        self.work += first.work

    def memory(self, seed: int) -> Walker:
        return Walker(self, seed)

    def encode(self, x: Array) -> Array:
        return np.ascontiguousarray(x, np.int64)

    def decode(self, kept: Array) -> Array:
        return kept
