"""A model as the tabu walk on flips sees it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._lp.bound import Relaxation
from .._model.model import NO_HIGH, NO_LOW, Model
from .._model.pieces import BinaryPieces
from .._model.row_kinds import IS_CLIQUE, IS_GENERAL, row_kinds
from .._run import costs
from .._support.types import Array, Integers
from ..methods import BMHSPlus
from .flip_memory import FlipMemory
from .implications import Implications

_MOST_DENSE = 32  # rows; each costs a pass over all variables in every step
_DENSE_SHARE = 1 / 16  # of the variables, from which that pass costs less than keeping up a sparse row
_LONGEST_CLIQUE = 256  # whose variables list each other as rivals
_MOST_STEPS, _STEPS_PER_ENTRY = 4_000_000, 4  # for following the requirements: about a twentieth of a second's work
_PATIENCE, _PATIENCE_PER_VARIABLE = 300_000, 200  # steps; a restart loses more the larger the model
_LEAST_WORTH = 0.01  # of the usual value, for a variable without any, so that no row is free to break


class RowSide(NamedTuple):
    """One side of a dense row: `sign` times its sum is at most `most`."""

    column: int  # of `amounts`
    sign: int
    most: int
    dual: float
    penalty: float


class FlipView:
    """What all memories share: 0-1 variables with the active ones first, their implications, and the other rows."""

    def __init__(self, pieces: BinaryPieces, relaxation: Relaxation, method: BMHSPlus) -> None:
        self.pieces = pieces
        model = pieces.model
        lengths = np.diff(pieces.model.starts)
        self.count, self.patience = method.memories, _PATIENCE + _PATIENCE_PER_VARIABLE * model.n
        kinds = row_kinds(model)
        kinds[(kinds == IS_CLIQUE) & (lengths > _LONGEST_CLIQUE)] = IS_GENERAL
        general = np.flatnonzero(kinds == IS_GENERAL)
        general = general[np.argsort(-lengths[general], kind="stable")]
        count = min(_MOST_DENSE, np.count_nonzero(lengths[general] >= _DENSE_SHARE * model.n))
        dense = model.only_rows(general[:count])
        sparse = model.only_rows(general[count:])
        duals = np.append(relaxation.duals[pieces.rows], np.zeros(model.m))[general[:count]]
        demanding = model.only_rows(np.flatnonzero((kinds == IS_CLIQUE) & (model.low == 1)))
        if demanding.m:  # no clique ever has two, so all have one exactly if their sums add up to their number
            variables, amounts = np.unique(demanding.variables, return_counts=True)
            dense = dense.with_rows(np.array([len(variables)]), variables, amounts, demanding.m, NO_HIGH)
            duals = np.append(duals, 0)

        is_active = _active(dense, sparse)
        self.order = np.argsort(~is_active, kind="stable")
        active = int(is_active.sum())
        self.number = np.argsort(self.order)
        if active < model.n:
            model, dense, sparse = (self._renumbered(one) for one in (model, dense, sparse))
        self.implied = Implications(model, kinds, active, _MOST_STEPS + _STEPS_PER_ENTRY * model.size)
        self.floor = model.floor
        self.sparse = sparse
        self.usual_value = max(1, model.most / max(1, active))
        self.amounts = np.zeros((model.n, 1 + dense.m), np.int64)
        self.amounts[:, 0], self.amounts[dense.variables, 1 + dense.row_of_entry] = model.values, dense.amounts
        self.limits = _limits(dense, duals)
        self.widest = np.maximum.reduceat(np.abs(sparse.amounts), sparse.starts[:-1])
        self.row_weights = _row_weights(sparse, _LEAST_WORTH * self.usual_value)
        self.work = costs.FLIPS.on(model) + self.implied.steps // 4

        # The walk's estimates for sparse rows ignore what a move evicts, so where those prevail, annealing does better.
        is_mostly_pairs = not sparse.m or sparse.size < lengths[kinds != IS_GENERAL].sum()
        self.is_suited = self.implied.complete and active > 0 and is_mostly_pairs

    def _renumbered(self, model: Model) -> Model:
        return model.replace(values=model.values[self.order], variables=self.number[model.variables])

    def memory(self, seed: int) -> FlipMemory:
        return FlipMemory(self, seed)

    def encode(self, x: Integers) -> Array:
        """A byte for each variable, and enough more for whole words."""
        return np.pad(self.pieces.taken(x)[self.order], (0, 8))

    def decode(self, kept: Array) -> Integers:
        return self.pieces.counts(kept.view(np.uint8)[self.number])


def _active(dense: Model, sparse: Model) -> Array:
    """All but the variables that can only do harm, and so are taken only while another needs them."""
    rows, is_active = dense.row_of_entry, dense.values > 0
    helps = np.where(dense.amounts > 0, dense.low[rows] > NO_LOW, dense.high[rows] < NO_HIGH)
    is_active[dense.variables[helps]] = is_active[sparse.variables] = True
    return is_active


def _limits(dense: Model, duals: Array) -> list[RowSide]:
    """At the usual penalty, breaking every row by all its amounts costs all the value there is."""
    penalties = max(1, dense.most) / max(1, dense.m) / np.bincount(dense.row_of_entry, np.abs(dense.amounts), dense.m)
    return [
        RowSide(1 + row, sign, sign * limit, max(0, sign * duals[row]), penalties[row])
        for row in range(dense.m)
        for sign, limit in ((1, dense.high[row]), (-1, dense.low[row]))
        if NO_LOW < limit < NO_HIGH
    ]


def _row_weights(sparse: Model, least_worth: float) -> Array:
    """For a unit of excess: the row's share of what its variables are worth."""
    shares = (np.abs(sparse.values) + least_worth) / np.maximum(1, np.diff(sparse.columns[0]))
    worth = np.bincount(sparse.row_of_entry, shares[sparse.variables], sparse.m)
    return (worth / np.bincount(sparse.row_of_entry, np.abs(sparse.amounts), sparse.m)).astype(np.float32)
