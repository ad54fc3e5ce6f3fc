"""Moves as short vectors of 32-bit integers, rounded so that no selection worth the goal is lost."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._model.model import NO_HIGH
from .._support.rounding_error import FEW_ROUNDINGS
from .._support.types import Array, Selection
from .moves import Moves

MOST_ROWS = 31
MOST_LISTED = 60  # groups; with the 62 moves of the deepest walk, a selection has no more than `_MOST_TAKEN`
_MOST_TAKEN = 128
_ERROR = _MOST_TAKEN // 2 + 2  # of a sum of rounded weights
_RANGE = 2.0**28  # of any such sum
_BUDGET = 2.0**22
_COST_EMPHASIS = 2.0


def width_for(rows: int) -> int:
    return 8 if rows < 8 else 16 if rows < 16 else 32


@dataclass(frozen=True)
class Lanes:
    goal: int
    scale: float  # of a unit of value in lane 0, and in the lanes with a dual value
    moves: Array
    room: Array
    has_dual: Selection
    exact: Selection  # lanes of equalities, in which any slack at all costs more than the budget
    emphasis: Array  # how much a lane's width counts when the tree is divided

    @classmethod
    def of(cls, moves: Moves, goal: int) -> Self:
        rows = len(moves.duals)
        low = moves.low[1:]
        high = moves.high[1:]
        upper = (moves.duals > 0) | ((moves.duals == 0) & (high < NO_HIGH))
        weights = moves.changes[:, 1:] * np.where(upper, 1.0, -1.0)
        limits = zip(upper.tolist(), low.tolist(), high.tolist(), moves.start[1:].tolist(), strict=True)
        room = np.array([most - now if is_upper else now - least for is_upper, least, most, now in limits], float)
        duals = np.abs(moves.duals)
        sizes = np.abs(weights)
        widths = np.maximum(1, np.minimum(sizes.sum(axis=0), _MOST_TAKEN * sizes.max(axis=0, initial=0)))
        gap, equal = max(moves.bound - goal, 1e-3), low == high
        scale = min(_BUDGET / gap, _RANGE / max(1e-300, (duals * widths)[~equal].max(initial=0)))

        # A row whose dual value is too low to resolve its weights counts as free, which only lets more pairs through.
        usual = (scale * duals * widths)[~equal].max(initial=0) or _RANGE
        has_dual = (scale * duals * widths > max(usual / 64, 2**16)) | equal
        factors = np.where(equal, _RANGE / widths, np.where(has_dual, scale * duals, max(usual / 4, 2**22) / widths))
        exact = equal & (factors >= 1)
        factors = np.where(exact, np.floor(factors), factors)
        errors = np.where(exact, 0, _ERROR)

        width = width_for(rows)
        scaled = np.zeros((len(weights), width), np.int32)
        left = np.zeros(width, np.int32)
        scaled[:, 0] = np.minimum(2 * _BUDGET, np.floor(moves.costs * scale * (1 - FEW_ROUNDINGS)).clip(0))
        scaled[:, 1 : rows + 1] = np.rint(weights * factors)
        left[0] = gap * scale * (1 + FEW_ROUNDINGS) + 2 + 2 * (errors * has_dual).sum()
        left[1 : rows + 1] = np.rint(np.clip(room * factors, -2 * _RANGE, 2 * _RANGE)) + errors
        padding = width - rows - 1
        has_dual, exact = (np.concatenate([[False], flags, np.zeros(padding, bool)]) for flags in (has_dual, exact))
        return cls(
            goal,
            scale,
            scaled,
            left,
            has_dual,
            exact,
            np.concatenate([[_COST_EMPHASIS], np.where(equal, 16.0, 1.0), np.zeros(padding)]),
        )
