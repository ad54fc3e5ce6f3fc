"""Which kind of memory suits a problem, and the view of it that those memories share."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Protocol

import numpy as np

from .._lp.bound import Relaxation
from .._model.model import Model
from .._model.pieces import BinaryPieces
from .._model.problem import Problem
from .._model.row_kinds import IS_GENERAL, row_kinds
from .._run.state import NOTHING, Run
from .._support.types import Array
from ..methods import BMHSPlus
from .first_selection import first_selection
from .flip_view import FlipView
from .penalties import PenalisedModel
from .ranking import Ranking, SignedRanking

_DENSE = 0.5  # the share of amounts that are not zero, from which a core of 64 items with all its rows is best
_MOST_FLIPS = 20_000  # variables, beyond which weighing every flip for each step is slower than drawing moves


class View(Protocol):
    count: int  # of memories
    patience: int  # harmonies without improvement, after which they all start afresh
    work: int  # of making it

    def memory(self, seed: int) -> Any: ...

    def encode(self, x: Array) -> Array:
        """A selection as a memory keeps it."""

    def decode(self, kept: Array) -> Array: ...


class Views:
    """`greedy` is a first feasible selection, or None."""

    def __init__(self, run: Run[Any], method: BMHSPlus, relaxation: Relaxation) -> None:
        self.run, self.method, self.relaxation = run, method, relaxation
        self.current: View | None = None
        self.greedy: Array | None
        if isinstance(run.problem, Problem):
            self.current = ranking = Ranking(run.problem, relaxation, method)
            self.greedy, work = ranking.greedy(), ranking.work
        else:
            self.start, work = first_selection(run.problem, relaxation)
            self.greedy = self.start if run.problem.fits(self.start) else None
        run.budget.charge(work)

    def choose(self) -> View:
        """For a fresh start. While there is no selection, flips and annealing take turns: either may get stuck."""
        if self.run.value == NOTHING:
            self.current = self._annealing if self.current is self._flips or self._flips is None else self._flips
        elif self.is_due:
            self.current = self._charged(SignedRanking(self.run.problem, self.relaxation, self.method))
        elif self.current is None:
            self.current = self._flips or self._annealing
        return self.current

    @property
    def has_another(self) -> bool:
        return self._flips is not None

    @property
    def is_due(self) -> bool:
        """Whether it is time for the memories on cores, which only lacked a feasible selection to start from."""
        return not isinstance(self.current, Ranking) and self.run.value != NOTHING and self._is_dense

    @cached_property
    def _is_dense(self) -> bool:
        model = self.run.problem
        return model.size >= _DENSE * model.n * model.m and model.upper.max() == 1 and not _has_exact_sums(model)

    @cached_property
    def _flips(self) -> FlipView | None:
        model = self.run.problem
        if model.n + np.log2(model.upper).sum() > _MOST_FLIPS or _has_exact_sums(model):
            return None
        if model.upper.max() > 1 and not (row_kinds(model) != IS_GENERAL).any():  # annealing moves copies more freely
            return None
        view = FlipView(BinaryPieces.of(model), self.relaxation, self.method)
        self._charged(view)
        return view if view.is_suited else None

    @cached_property
    def _annealing(self) -> View:
        return self._charged(PenalisedModel(self.run.problem, self.relaxation, self.method, self.start))

    def _charged(self, view: View) -> View:
        self.run.budget.charge(view.work)
        return view


def _has_exact_sums(model: Model) -> bool:
    """Other than counts. A flip or a swap almost never keeps one, so annealing's longer chains of steps do better."""
    exact = np.flatnonzero(model.low == model.high)
    return bool(len(exact) and np.abs(model.only_rows(exact).amounts).max() > 1)
