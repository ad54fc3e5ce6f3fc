"""BMHS+: several cooperating harmony memories, each on a moving part of the problem."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from typing import Any, Protocol

from .._lp.bound import Relaxation
from .._model.model import Model
from .._model.pieces import BinaryPieces
from .._model.problem import Problem
from .._run import costs
from .._run.elites import migrate
from .._run.engine import Tasks
from .._run.state import NOTHING, Run
from .._run.workers import even_parts, in_slices
from .._support.types import Array, Integers
from ..methods import BMHSPlus
from .flip_view import FlipView
from .penalties import PenalisedModel
from .ranking import Ranking, SignedRanking

# Harmonies of each memory between two meetings. Rounds lengthen with the run, from one to the other.
_FIRST_ROUND = 128
_LONGEST_ROUND = 65_536
_ROUND_SHARE = 4  # a round is one part in so many of the harmonies since the last restart
_FEWEST_HARMONIES = 16  # of each memory in one turn
_SLICES = 2  # of each memory's part of a turn, so that threads can share the memories evenly
_FIRST_TRY = 20_000  # harmonies for finding any selection before a restart; later tries are ever longer
_GUESSED = 50  # harmonies at a guessed cost, which the measured cost is averaged with


class View(Protocol):
    """The problem as one kind of memory sees it."""

    count: int  # of memories
    patience: int  # harmonies without improvement, after which they all start afresh
    work: int  # of making it

    def memory(self, seed: int) -> Any: ...

    def encode(self, x: Array) -> Array:
        """A selection as a memory keeps it."""

    def decode(self, kept: Array) -> Array: ...


def offer_greedy(run: Run[Model], x: Integers) -> None:
    if run.problem.fits(x):
        run.offer(x, run.problem.value_of(x), BMHSPlus.name)


def core_search(run: Run[Any], method: BMHSPlus, relaxation: Relaxation, greedy: Array | None) -> HarmonySearch:
    """For dense rows. A packing needs no `greedy`, since its ranking gives one."""
    if greedy is not None:
        return HarmonySearch(run, method, SignedRanking(run.problem, relaxation, method), greedy)
    ranking = Ranking(run.problem, relaxation, method)
    greedy = ranking.greedy()
    run.offer(greedy, run.problem.value_of(greedy), method.name)
    return HarmonySearch(run, method, ranking, greedy)


def flip_search(run: Run[Model], method: BMHSPlus, relaxation: Relaxation, greedy: Array) -> HarmonySearch | None:
    """For conflicts, requirements and groups. None if other sparse rows prevail."""
    view = FlipView(BinaryPieces.of(run.problem), relaxation, method)
    if view.is_suited:
        return HarmonySearch(run, method, view, greedy)
    run.budget.charge(view.work)
    return None


def annealing_search(run: Run[Model], method: BMHSPlus, relaxation: Relaxation, greedy: Array) -> HarmonySearch:
    """For any model."""
    return HarmonySearch(run, method, PenalisedModel(run.problem, relaxation, method, greedy), greedy)


class HarmonySearch:
    """Every memory makes a fixed number of harmonies in a turn, so the number of threads cannot change the result."""

    def __init__(self, run: Run[Problem] | Run[Model], method: BMHSPlus, view: View, greedy: Array) -> None:
        self.run = run
        self.method = method
        self.view = view
        self.greedy = greedy
        self.greedy_value = run.problem.value_of(greedy) if run.problem.fits(greedy) else NOTHING
        self.seeds = Random(run.settings.seed)
        self.memories: list[Any] = []
        self.work = 0
        self.count = 0  # of harmonies
        self.known = NOTHING  # the best value that the memories have found or been told
        self.restart_began = self.restart_improved = self.round_ends = 0
        run.budget.charge(view.work)

    @property
    def done(self) -> bool:
        """Memories on cores need a feasible selection to start from."""
        return self.run.value == NOTHING and isinstance(self.view, Ranking)

    def advance(self, work: int) -> Iterator[Tasks]:
        run = self.run
        if not (run.budget.iterations_left and run.going):
            return
        if self.count >= self.round_ends:
            self._start_round()
        memories = self.memories
        if run.value > self.known:
            self._tell_all(run.x, run.value)
        affordable = max(_FEWEST_HARMONIES * len(memories), int(work / self._work_per_harmony()))
        total = min(affordable, self.round_ends - self.count, run.budget.iterations_left)
        harmonies_before = [memory.harmonies for memory in memories]
        work_before = sum(memory.work for memory in memories)
        try:
            yield Tasks(self._tasks(total), total * self._work_per_harmony())
        finally:
            self._collect(harmonies_before)
        work = sum(memory.work for memory in memories) - work_before
        work += costs.ROUND.of(run.problem.n, rows=len(memories))
        self.work += work
        run.budget.charge(work)

    def _tasks(self, total: int) -> list[Callable[[], bool]]:
        counts = even_parts(total, len(self.memories))
        most = max(_FIRST_ROUND, counts[0] // _SLICES + 1)
        steps = [partial(memory.run, watch=self.run.watch) for memory in self.memories]
        return [in_slices(step, count, most) for step, count in zip(steps, counts, strict=True)]

    def _start_round(self) -> None:
        if not self.memories or self._has_stalled():
            self._restart()
        elif self.method.cooperation:
            migrate([memory.elites for memory in self.memories])
        count = len(self.memories)
        each = (self.count - self.restart_began) // (_ROUND_SHARE * count)
        self.round_ends = self.count + count * max(_FIRST_ROUND, min(_LONGEST_ROUND, each))

    def _restart(self) -> None:
        """Forget everything. The elites end up in one basin, and a new start is the way to another."""
        run = self.run
        self.memories = [self.view.memory(self.seeds.getrandbits(64)) for _ in range(self.view.count)]
        run.budget.charge(sum(memory.work + costs.NEW_MEMORY.on(run.problem) for memory in self.memories))
        self.restart_began = self.restart_improved = self.count
        self.restart_value = self.greedy_value
        if self.greedy_value != NOTHING:
            self._tell_all(self.greedy, self.greedy_value)
        elif isinstance(self.view, Ranking):
            self._tell_all(run.x, run.value)

    def _has_stalled(self) -> bool:
        patience = max(self.view.patience, (self.restart_improved - self.restart_began) // 2)
        if self.run.value == NOTHING and isinstance(self.view, FlipView):
            patience = _FIRST_TRY + self.restart_began
        return self.count - self.restart_improved > patience

    def _work_per_harmony(self) -> float:
        """So far, with a cautious guess to start from."""
        guess = costs.HARMONY.of(1, self.run.problem.size / self.run.problem.n)
        return (self.work + _GUESSED * guess) / (self.count + _GUESSED)

    def _collect(self, before: list[int]) -> None:
        """Report the turn's finds, numbered as if the memories had taken turns harmony by harmony."""
        run, memories = self.run, self.memories
        done = sum(memory.harmonies for memory in memories) - sum(before)
        finds = sorted(
            (max(0, min(done, (memory.found_at - before[index] - 1) * len(memories) + index + 1)), index)
            for index, memory in enumerate(memories)
            if memory.elites.best_value > self.known
        )
        start = run.watch.iterations
        for position, index in finds:
            if memories[index].elites.best_value > self.known:
                self.known = memories[index].elites.best_value
                x = self.view.decode(memories[index].elites.best)
                run.offer(x, self.known, self.method.name, start + position)
        self.count += done
        best_yet = max(memory.elites.best_value for memory in memories)
        if best_yet > self.restart_value:
            self.restart_value, self.restart_improved = best_yet, self.count
        run.watch.iterations = start + done

    def _tell_all(self, x: Array, value: int) -> None:
        self.known = max(self.known, value)
        kept = self.view.encode(x)
        for memory in self.memories:
            memory.elites.learn(kept, value)
