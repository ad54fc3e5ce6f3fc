"""The local search for any number of knapsacks, as an engine."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from .._model.model import Model
from .._model.placement import placement, totals
from .._run import costs
from .._run.engine import Tasks
from .._run.state import NOTHING, Run
from .._support.types import Array, Integers
from .exchanges import Exchanges

_MOST_COPIES = 8  # of one item, in one knapsack or outside, that may move; more would seldom be wanted
_GROUPS = 4  # of knapsacks, which threads can work on side by side; they are drawn anew for each step
_FEWEST_IN_A_GROUP = 5  # knapsacks
_STEPS = 12  # of one episode, in which the temperature falls to nothing
_FIRST_MOVES, _GROWTH = 20, 2  # for each copy in a step of the first episode, and from each episode to the next
_FEWEST_MOVES = 20_000  # in a step, which would otherwise be mostly Python
_MOST_MOVES = 2_000_000
_TEMPERATURE = 0.015  # of the mean value of a placed copy; tuned on generated trucks, where half or twice does as well


class ExchangeSearch:
    """Ever longer episodes of annealing, each from the best placement so far.

    An item that some rule names is neither added nor left out, so every placement keeps the rules.
    """

    def __init__(self, run: Run[Model], capacities: Integers) -> None:
        model = run.problem
        assert model.knapsacks is not None
        self.run = run
        self.knapsacks = model.knapsacks
        self.capacities = capacities
        self.random = np.random.RandomState(run.settings.seed % 2**32)
        self.is_ruled = np.bincount(model.variables, minlength=model.n) > 0
        self.episodes = 0
        self.steps_left = 0
        self.known = NOTHING  # the run's value when this search last looked

    @property
    def done(self) -> bool:
        return self.run.value == NOTHING

    def advance(self, work: int) -> Iterator[Tasks]:
        """One step, however little `work` is."""
        run = self.run
        if not self.steps_left or run.value > self.known:
            self._start_episode()
        self.steps_left -= 1
        moves = max(_FEWEST_MOVES, _FIRST_MOVES * len(self.items)) * _GROWTH ** min(20, self.episodes - 1)
        moves = int(min(moves, _MOST_MOVES, run.budget.work_left + 1))
        temperature = _TEMPERATURE * self.usual_value * self.steps_left / _STEPS
        groups = list(self._groups())
        calls = []
        for copies, _, places, rooms in groups:
            items = self.items[copies]
            arrays = self.columns[copies], run.problem.values[items], self.is_ruled[items], places, rooms
            kernel = Exchanges(*arrays, self.random.randint(2**31), run.watch)
            calls.append(partial(kernel.run, moves // len(groups), temperature))
        self.known = run.value
        yield Tasks(calls, moves)
        for copies, knapsacks, places, rooms in groups:
            self.places[copies] = np.append(knapsacks, -1)[places]
            self.rooms[knapsacks] = rooms
        run.budget.charge(moves + costs.EXCHANGES.of(len(self.items)))
        self._offer()

    def _start_episode(self) -> None:
        model = self.run.problem
        placed = self.run.x
        self.episodes += not self.steps_left
        self.steps_left = _STEPS
        moving = np.minimum(placed[2], _MOST_COPIES)
        self.resting = np.vstack([placed[:2], placed[2] - moving])
        is_wanted = (model.values > 0) & ~self.is_ruled
        spare = np.minimum(model.upper - totals(placed, model.n), _MOST_COPIES) * is_wanted
        self.items = np.append(np.repeat(placed[1], moving), np.repeat(np.arange(model.n), spare))
        self.places = np.append(np.repeat(placed[0], moving), np.full(spare.sum(), -1, np.int64))
        self.columns = np.ascontiguousarray(self.knapsacks.weights.T[self.items])
        self.rooms = self.capacities - self.knapsacks.loads(placed)
        self.value_at_rest = self.run.value - self._moving_value()
        worth = np.abs(model.values[placed[1]]).sum(dtype=float) + 1
        self.usual_value = worth / max(1, placed.shape[1])

    def _moving_value(self) -> int:
        return int(self.run.problem.values[self.items[self.places >= 0]].sum())

    def _groups(self) -> Iterator[tuple[Array, Array, Integers, Integers]]:
        """For each: its copies, its knapsacks, the copies' places among those, and their rooms."""
        count = max(1, min(_GROUPS, len(self.rooms) // _FEWEST_IN_A_GROUP))
        order = self.random.permutation(len(self.rooms))
        places, group_of = np.divmod(np.argsort(order).astype(np.int64), count)
        is_inside = self.places >= 0
        groups = np.where(is_inside, group_of[self.places], self.random.randint(count, size=len(self.places)))
        places = np.where(is_inside, places[self.places], -1)
        for group in range(count):
            copies = np.flatnonzero(groups == group)
            knapsacks = order[group::count]
            yield copies, knapsacks, places[copies], self.rooms[knapsacks]

    def _offer(self) -> None:
        value = self.value_at_rest + self._moving_value()
        if value > self.run.value:
            is_inside = self.places >= 0
            moved = np.array([self.places[is_inside], self.items[is_inside], np.ones(is_inside.sum(), np.int64)])
            self.run.offer(placement(*np.hstack([self.resting, moved])), value, "annealing")
            self.known = value
