"""A model as annealing sees it."""

from __future__ import annotations

import numpy as np

from .._lp.bound import Relaxation
from .._model.model import Model
from .._run import costs
from .._support.types import Array
from ..methods import BMHSPlus
from .annealing import AnnealingMemory

_LARGE = 200_000  # entries, beyond which one memory is enough: a second would only repeat its first steps
_LEAST_WORTH = 0.01  # of the usual value, for a variable without any, so that no row is free to break
_HARD_PENALTY = 4  # times the most that one of the row's variables is worth


class PenalisedModel:
    """What all memories share."""

    patience = 10**7  # harmonies without improvement before a restart, which on large models loses much

    def __init__(self, model: Model, relaxation: Relaxation, method: BMHSPlus, start: Array) -> None:
        self.model = model
        self.relaxation = relaxation
        self.start = start
        self.count = method.memories if model.size < _LARGE else 1
        lengths = np.diff(model.columns[0])
        self.entry_variables = np.repeat(np.arange(model.n, dtype=np.int32), lengths)
        worth = np.abs(model.values).astype(float)
        self.usual_value = float(worth.mean()) or 1.0

        # A row of ones is hard: breaking it costs more than any of its variables is worth, so moves mend it at once.
        # Any other costs its dual value and, at a severity of 1, its share of what its variables are worth.
        rows, sizes, worth = (
            model.row_of_entry,
            np.abs(model.amounts).astype(float),
            worth + _LEAST_WORTH * self.usual_value,
        )
        totals = np.bincount(rows, sizes, model.m)
        lengths_of_rows = np.diff(model.starts)
        self.hard = (totals == lengths_of_rows).view(np.uint8)
        shared = np.bincount(rows, (worth / np.maximum(1, lengths))[model.variables], model.m) / totals
        strictest = np.maximum.reduceat(worth[model.variables], model.starts[:-1]) if model.m else shared
        self.penalties = np.where(self.hard, _HARD_PENALTY * strictest, shared).astype(np.float32)
        self.work = costs.PENALTIES.on(model)

        # For each entry, column by column: the other variable of its row if the two conflict, or else n.
        column_rows, is_pair = model.columns[1], self.hard.view(bool) & (lengths_of_rows == 2) & (model.high == 1)
        is_pair &= (model.low < 1) & (np.bincount(rows, model.amounts, model.m) == 2)
        both = np.bincount(rows, model.variables, model.m).astype(np.int64)
        self.conflicting = np.where(is_pair[column_rows], both[column_rows] - self.entry_variables, model.n).astype(
            np.int32
        )

    def memory(self, seed: int) -> AnnealingMemory:
        return AnnealingMemory(self, seed)

    def encode(self, x: Array) -> Array:
        return np.ascontiguousarray(x, np.int64)

    def decode(self, kept: Array) -> Array:
        return kept
