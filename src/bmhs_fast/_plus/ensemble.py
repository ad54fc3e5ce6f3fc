"""BMHS+: several cooperating harmony memories, each on a moving part of the problem."""

from __future__ import annotations

import math
from random import Random
from typing import Any

from .._lp.bound import Relaxation
from .._model.model import Model
from .._model.problem import Problem
from .._run.state import NOTHING, Run
from .._support.types import Array
from ..methods import BMHSPlus
from .ranking import Ranking
from .terrain import Terrain

# Harmonies of each memory between two meetings. Rounds lengthen with the run, from one to the other.
_FIRST_ROUND = 128
_LONGEST_ROUND = 65_536
_SLICE = 4096


class Ensemble:
    """Runs the memories in rounds of fixed length, so that the number of threads cannot change the result."""

    out_of_memory = False

    def __init__(self, run: Run[Problem] | Run[Model], method: BMHSPlus, relaxation: Relaxation) -> None:
        self.run, self.method, problem = run, method, run.problem
        self.ground = ground = (
            Ranking(problem, relaxation, method)
            if isinstance(problem, Problem)
            else Terrain(problem, relaxation, method)
        )
        run.budget.charge(ground.work)
        if run.budget.iterations is not None:  # the caller's budget of harmonies replaces ours
            run.budget.work_limit = math.inf
        self.work = 0
        self.count = 0  # of harmonies
        self.seeds = Random(run.settings.seed)
        self.greedy_value = NOTHING if ground.greedy is None else problem.value_of(ground.greedy)
        self.known = NOTHING  # the best value that the memories have found or been told
        self.memories: list[Any] = []
        self.era_began = self.era_improved = 0
        if ground.greedy is not None:
            run.offer(ground.greedy, self.greedy_value, method.name)

    def _start_era(self) -> None:
        """Forget everything. The elites end up in one basin, and a new start is the way to another."""
        self.memories = [self.ground.memory(self.seeds.getrandbits(64)) for _ in range(self.ground.count)]
        self.run.budget.charge(sum(memory.work + 2000 + 4 * self.run.problem.m for memory in self.memories))
        self.era_began = self.era_improved = self.count
        self.era_value = self.greedy_value
        if self.ground.greedy is not None:
            self._tell_all(self.ground.greedy, self.greedy_value)

    @property
    def done(self) -> bool:
        return not self.run.budget.iterations_left

    @property
    def next_round(self) -> int:
        """The work that the next round is likely to take."""
        return math.ceil(self._round_length() * self._work_per_harmony())

    def _round_length(self) -> int:
        count = self.ground.count
        return count * max(_FIRST_ROUND, min(_LONGEST_ROUND, (self.count - self.era_began) // (4 * count)))

    def _work_per_harmony(self) -> float:
        """So far, with a cautious guess to start from."""
        return (self.work + 50 * (10 + self.run.problem.size / self.run.problem.n)) / (self.count + 50)

    def advance(self, work: int) -> None:
        """One round, however little `work` is, unless the budget ends sooner."""
        patience = max(self.ground.patience, (self.era_improved - self.era_began) // 2)
        if not self.memories or self.count - self.era_improved > patience:
            self._start_era()
        run, memories = self.run, self.memories
        if run.value > self.known:
            self._tell_all(run.x, run.value)
        affordable = max(0, run.budget.work_left) / self._work_per_harmony() + len(memories)
        count, total = len(memories), int(min(self._round_length(), run.budget.iterations_left, affordable))
        before, work_before = [memory.harmonies for memory in memories], sum(memory.work for memory in memories)
        try:
            self._play([(total + count - 1 - index) // count for index in range(count)])
        finally:
            self._collect(before)
        work = sum(memory.work for memory in memories) - work_before + 300 * count + run.problem.n // 20
        self.work += work
        run.budget.charge(work)
        if self.method.cooperation:
            for memory in memories:
                memory.share_with([other for other in memories if other is not memory])

    def _play(self, shares: list[int]) -> None:
        """Threads take the memories in turn, a slice at a time, so that all finish together."""

        def play(task: tuple[Any, int], in_charge: bool) -> tuple[Any, int] | None:
            memory, left = task
            going = memory.run(min(left, _SLICE), self.run.watch, in_charge)
            return (memory, left - _SLICE) if going and left > _SLICE else None

        tasks = zip(self.memories, shares, strict=True)
        self.run.workers.each(play, tasks, alone=shares[0] < 8 * _FIRST_ROUND)

    def _collect(self, before: list[int]) -> None:
        """Report the round's finds, numbered as if the memories had taken turns harmony by harmony."""
        run, memories = self.run, self.memories
        done = sum(memory.harmonies for memory in memories) - sum(before)
        finds = sorted(
            (max(0, min(done, (memory.found_at - before[index] - 1) * len(memories) + index + 1)), index)
            for index, memory in enumerate(memories)
            if memory.best_value > self.known
        )
        start = run.watch.iterations
        for position, index in finds:
            if memories[index].best_value > self.known:
                self.known = memories[index].best_value
                x = self.ground.decode(memories[index].best)
                run.offer(x, self.known, self.method.name, start + position)
        self.count += done
        leading = max(memory.best_value for memory in memories)
        if leading > self.era_value:
            self.era_value, self.era_improved = leading, self.count
        run.watch.iterations = start + done

    def _tell_all(self, x: Array, value: int) -> None:
        self.known = max(self.known, value)
        kept = self.ground.encode(x)
        for memory in self.memories:
            memory.learn(kept, value)
