"""BMHS+: several cooperating harmony memories, each on a moving part of the problem."""

from __future__ import annotations

import math
from random import Random
from typing import Any

from .._lp.bound import Relaxation
from .._model.model import Model
from .._model.problem import Problem
from .._run import costs
from .._run.elites import migrate
from .._run.state import NOTHING, Run
from .._support.types import Array
from ..methods import BMHSPlus
from .ranking import Ranking
from .views import Views

# Harmonies of each memory between two meetings. Rounds lengthen with the run, from one to the other.
_FIRST_ROUND = 128
_LONGEST_ROUND = 65_536
_THREADED_ROUND = 1024  # of each memory, from which a round is worth waking the other threads
_ROUND_SHARE = 4  # a round is one part in so many of the harmonies since the last restart
_FIRST_TRY = 20_000  # harmonies for one kind of memory to find any selection; later tries are ever longer
_GUESSED = 50  # harmonies at a guessed cost, which the measured cost is averaged with


class HarmonySearch:
    """Runs the memories in rounds of fixed length, so that the number of threads cannot change the result."""

    out_of_memory = False

    def __init__(self, run: Run[Problem] | Run[Model], method: BMHSPlus, relaxation: Relaxation) -> None:
        self.run, self.method, problem = run, method, run.problem
        self.views = Views(run, method, relaxation)
        run.budget.prefer_iterations()
        self.work = 0
        self.count = 0  # of harmonies
        self.seeds = Random(run.settings.seed)
        greedy = self.views.greedy
        self.greedy_value = NOTHING if greedy is None else problem.value_of(greedy)
        self.known = NOTHING  # the best value that the memories have found or been told
        self.memories: list[Any] = []
        self.restart_began = self.restart_improved = 0
        if greedy is not None:
            run.offer(greedy, self.greedy_value, method.name)

    def _start_restart(self) -> None:
        """Forget everything. The elites end up in one basin, and a new start is the way to another."""
        run = self.run
        self.view = self.views.choose()
        self.memories = [self.view.memory(self.seeds.getrandbits(64)) for _ in range(self.view.count)]
        run.budget.charge(sum(memory.work + costs.NEW_MEMORY.on(run.problem) for memory in self.memories))
        self.restart_began = self.restart_improved = self.count
        self.restart_value = self.greedy_value
        if self.views.greedy is not None:
            self._tell_all(self.views.greedy, self.greedy_value)
        elif isinstance(self.view, Ranking):
            self._tell_all(run.x, run.value)

    def _has_stalled(self) -> bool:
        patience = max(self.view.patience, (self.restart_improved - self.restart_began) // 2)
        if self.run.value == NOTHING and self.views.has_another:
            patience = _FIRST_TRY + self.restart_began
        return self.count - self.restart_improved > patience

    @property
    def done(self) -> bool:
        return not self.run.budget.iterations_left

    @property
    def next_round(self) -> int:
        """The work that the next round is likely to take."""
        return math.ceil(self._round_length() * self._work_per_harmony())

    def _round_length(self) -> int:
        count = len(self.memories) or self.method.memories
        return count * max(
            _FIRST_ROUND, min(_LONGEST_ROUND, (self.count - self.restart_began) // (_ROUND_SHARE * count))
        )

    def _work_per_harmony(self) -> float:
        """So far, with a cautious guess to start from."""
        guess = costs.HARMONY.of(1, self.run.problem.size / self.run.problem.n)
        return (self.work + _GUESSED * guess) / (self.count + _GUESSED)

    def advance(self, work: int) -> None:
        """One round, however little `work` is, unless the budget ends sooner."""
        if not self.memories or self._has_stalled() or self.views.is_due:
            self._start_restart()
        run, memories = self.run, self.memories
        if run.value > self.known:
            self._tell_all(run.x, run.value)
        affordable = max(0, run.budget.work_left) / self._work_per_harmony() + len(memories)
        count, total = len(memories), int(min(self._round_length(), run.budget.iterations_left, affordable))
        before, work_before = [memory.harmonies for memory in memories], sum(memory.work for memory in memories)
        try:
            run.workers.share_round(
                memories,
                total,
                lambda memory, harmonies, main_thread: memory.run(harmonies, run.watch, main_thread),
                alone=total < count * _THREADED_ROUND,
            )
        finally:
            self._collect(before)
        work = sum(memory.work for memory in memories) - work_before + costs.ROUND.of(run.problem.n, rows=count)
        self.work += work
        run.budget.charge(work)
        if self.method.cooperation:
            migrate([memory.elites for memory in memories])

    def _collect(self, before: list[int]) -> None:
        """Report the round's finds, numbered as if the memories had taken turns harmony by harmony."""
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
