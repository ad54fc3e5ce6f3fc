"""Large neighbourhood search: most variables are fixed, and the rest is a subproblem for all the engines.

Three kinds of neighbourhood take turns. Each grows while its subproblems are solved, and shrinks while they are not.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._lp.bound import nearest_whole
from .._lp.region import Region
from .._model.domain import Domain
from .._model.model import Model
from .._model.restriction import restricted
from .._run import costs
from .._run.state import NOTHING, Part, Run
from .._support.draws import Draws
from .._support.types import Array, Integers
from .rounding import fix_until

_TRY = 400_000  # work for one subproblem, at least
_TRY_SHARE = 1 / 50  # of the run's work so far, if that is more
_SPARE = 100  # variables in the first neighbourhoods, besides twice the fractional ones
_STEP = 1.3  # of the size, after each subproblem
_MOST_OPEN = 0.6  # of the variables: a larger subproblem only repeats the whole search
_FRACTIONAL = 0.01  # the distance from a whole number, which also suits a relaxation that is only nearly solved


@dataclass
class _Kind:
    choose: Callable[[Neighbourhoods, int], tuple[Integers, Array]]  # the values to fix, and keys: the highest go first
    scale: float = 1  # of the first size
    work: float = 0
    successes: int = 0


class Neighbourhoods:
    def __init__(self, run: Run[Model]) -> None:
        self.run = run
        self.draws = Draws(run.settings.seed)
        self.region: Region | None = None
        self.largest = 0
        self.has_tried_the_core = False
        self.kinds = [_Kind(Neighbourhoods._core), _Kind(Neighbourhoods._disagreement), _Kind(Neighbourhoods._region)]

    def guide(self, levels: Array, reduced: Array, open_count: int) -> None:
        """By a relaxation in so many variables. Those that it has settled have infinite reduced costs."""
        self.levels = levels
        self.reduced = reduced
        self.is_fractional = np.abs(levels - np.rint(levels)) > _FRACTIONAL
        self.first_size = _SPARE + 2 * int(np.count_nonzero(self.is_fractional))
        self.largest = int(_MOST_OPEN * open_count)

    @property
    def done(self) -> bool:
        return not self.largest or self.run.proven

    @property
    def is_core_small(self) -> bool:
        """And still to be tried."""
        return not self.has_tried_the_core and self.first_size < self.largest

    def try_the_core(self, work: float) -> Iterator[Part[Model]]:
        self.has_tried_the_core = True
        yield from self._try(self.kinds[0], work)

    def advance(self, work: int) -> Iterator[Part[Model]]:
        """One subproblem, however little `work` is."""
        kinds = self.kinds[:1] if self.run.value == NOTHING else self.kinds
        kind = min(kinds, key=lambda one: one.work / (1 + one.successes))
        yield from self._try(kind, max(_TRY, _TRY_SHARE * self.run.budget.work))

    def _try(self, kind: _Kind, allowance: float) -> Iterator[Part[Model]]:
        run = self.run
        model = run.problem
        value_before = run.value
        kind.scale = min(kind.scale, self.largest / self.first_size)
        size = max(1, int(kind.scale * self.first_size))
        x, keys = kind.choose(self, size)
        domain = Domain(model)
        fix_until(domain, np.argsort(-keys, kind="stable"), x, size)
        box, spent = restricted(model, *domain.bounds)
        spent += costs.NEIGHBOURHOOD.on(model) + domain.work
        run.budget.charge(spent)
        kind.work += spent
        is_solved = True
        if box is not None:
            part = Part(run, box.model, box.offset, box.lift, is_relaxation=False)
            allowance = max(allowance, 2 * spent)
            part.allowance = allowance
            yield part
            is_solved = part.proven
            kind.work += costs.SUBPROBLEM.fixed + allowance - part.allowance
            kind.successes += part.value + box.offset > value_before and part.value != NOTHING
        kind.scale *= _STEP if is_solved else 1 / _STEP

    def _doubts(self) -> Array:
        """The sizes of the reduced costs, each stretched at random so that no two neighbourhoods are alike."""
        sizes = np.abs(self.reduced)
        least = 1e-9 * (1 + sizes[sizes < np.inf].max(initial=0))
        doubts: Array = (sizes + least) * self.draws(500, 1000, len(sizes))
        return doubts

    def _core(self, size: int) -> tuple[Integers, Array]:
        """The relaxation's solution, but for its fractional variables and those of least reduced cost (RENS)."""
        x = nearest_whole(self.levels)
        return x, np.where(self.is_fractional, -np.abs(self.levels - x), self._doubts())

    def _disagreement(self, size: int) -> tuple[Integers, Array]:
        """The best selection, but where the relaxation differs from it or has a small reduced cost (RINS)."""
        differs = np.abs(self.levels - self.run.x) > _FRACTIONAL
        return self.run.x, np.where(differs, self.draws(-(10**6), -1, len(differs)), self._doubts())

    def _region(self, size: int) -> tuple[Integers, Array]:
        """The best selection, but for variables that rows link to each other."""
        if self.region is None:
            self.region = Region(self.run.problem, self.reduced, self.run.settings.seed)
        work_before = self.region.work
        members = self.region.around(self.run.x, size)
        self.run.budget.charge(self.region.work - work_before)
        keys = self._doubts()
        keys[members] = np.arange(-len(members), 0)
        return self.run.x, keys
