"""BMHS+: several cooperating harmony memories, each on a moving core of the items hardest to decide."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from random import Random
from typing import TYPE_CHECKING

from .._lp.bound import Relaxation
from .._model.numbers import Selection
from .._run.state import Run
from .._support.bits import from_bits, to_bits
from ..methods import BMHSPlus
from .memory import Memory
from .ranking import Ranking

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

# Harmonies of each memory between two meetings. Rounds lengthen with the run, from one to the other.
_FIRST_ROUND = 128
_LONGEST_ROUND = 65_536
_SLICE = 4096
_ERA_PATIENCE = 15_000  # harmonies without improvement, for each member of a memory


class Ensemble:
    """Runs the memories in rounds of fixed length, so that the number of threads cannot change the result."""

    out_of_memory = False

    def __init__(self, run: Run, method: BMHSPlus, relaxation: Relaxation) -> None:
        self.run, self.method = run, method
        self.ranking = ranking = Ranking.of(run.problem, relaxation)
        run.budget.charge(run.problem.weights.size // 3 + 3 * run.problem.n)
        self.helpers = min(run.options.workers, method.memories) - 1
        self.pool: ThreadPoolExecutor | None = None
        if self.helpers:
            from concurrent import futures  # takes 10 ms to import

            self.pool = futures.ThreadPoolExecutor(self.helpers, "bmhs")
        if run.budget.iterations is not None:  # the caller's budget of harmonies replaces ours
            run.budget.work_limit = math.inf
        self.work = 0
        self.count = 0  # of harmonies
        self.patience = _ERA_PATIENCE * max(100, method.hms)
        self.seeds = Random(run.options.seed)
        self.greedy_value = int(ranking.values @ ranking.greedy)
        self.known = -1  # the best value that the memories have found or been told
        self._start_era()
        run.offer(ranking.restore(ranking.greedy), self.greedy_value, method.name)

    def _start_era(self) -> None:
        """Forget everything. The elites end up in one basin, and a new start is the way to another."""
        count = self.method.memories
        self.memories = [Memory(self.ranking, self.method, self.seeds.getrandbits(64)) for _ in range(count)]
        self.run.budget.charge(count * (2000 + 4 * self.run.problem.m))
        self.era_began = self.era_improved = self.count
        self.era_value = self.greedy_value
        self._tell_all(self.ranking.greedy, self.greedy_value)

    def close(self) -> None:
        if self.pool is not None:
            self.pool.shutdown()

    @property
    def done(self) -> bool:
        return not self.run.budget.iterations_left

    @property
    def next_round(self) -> int:
        """The work that the next round is likely to take."""
        return math.ceil(self._round_length() * self._work_per_harmony())

    def _round_length(self) -> int:
        count = len(self.memories)
        return count * max(_FIRST_ROUND, min(_LONGEST_ROUND, (self.count - self.era_began) // (4 * count)))

    def _work_per_harmony(self) -> float:
        """So far, with a cautious guess to start from."""
        return (self.work + 50 * (10 + self.run.problem.m)) / (self.count + 50)

    def advance(self, work: int, meanwhile: Callable[[], None] | None = None) -> None:
        """One round, however little `work` is, unless the budget ends sooner.

        This thread does `meanwhile` before it joins in.
        """
        if self.count - self.era_improved > max(self.patience, (self.era_improved - self.era_began) // 2):
            self._start_era()
        run, memories = self.run, self.memories
        if run.value > self.known:
            self._tell_all(run.x[self.ranking.order], run.value)
        affordable = max(0, run.budget.work_left) / (2 if meanwhile else 1) / self._work_per_harmony() + len(memories)
        count, total = len(memories), int(min(self._round_length(), run.budget.iterations_left, affordable))
        before, work_before = [memory.harmonies for memory in memories], sum(memory.work for memory in memories)
        try:
            self._play([(total + count - 1 - index) // count for index in range(count)], meanwhile)
        finally:
            self._collect(before)
        work = sum(memory.work for memory in memories) - work_before + 300 * count + run.problem.n // 20
        self.work += work
        run.budget.charge(work)
        if self.method.cooperation:
            for memory in memories:
                memory.share_with([other for other in memories if other is not memory])

    def _play(self, shares: list[int], meanwhile: Callable[[], None] | None) -> None:
        """Threads take the memories in turn, a slice at a time, so that all finish together."""
        watch = self.run.watch
        waiting = deque(zip(self.memories, shares, strict=True))

        def work(in_charge: bool) -> None:
            while True:
                try:
                    memory, left = waiting.popleft()
                except IndexError:
                    return
                if memory.run(min(left, _SLICE), watch, in_charge) and left > _SLICE:
                    waiting.append((memory, left - _SLICE))

        helpers = []
        try:
            if self.pool is not None and shares[0] >= 8 * _FIRST_ROUND:
                helpers = [self.pool.submit(work, False) for _ in range(self.helpers)]
            if meanwhile is not None:
                meanwhile()
            work(True)
        except KeyboardInterrupt:
            watch.interrupt()
        for helper in helpers:
            helper.result()

    def _collect(self, before: list[int]) -> None:
        """Report the round's finds, numbered as if the memories had taken turns harmony by harmony."""
        run, memories = self.run, self.memories
        done = sum(memory.harmonies for memory in memories) - sum(before)
        finds = sorted(
            (min(done, (memory.found_at - before[index] - 1) * len(memories) + index + 1), index)
            for index, memory in enumerate(memories)
            if memory.best_value > self.known
        )
        start = run.watch.iterations
        for position, index in finds:
            if memories[index].best_value > self.known:
                self.known = memories[index].best_value
                x = self.ranking.restore(from_bits(memories[index].best, run.problem.n))
                run.offer(x, self.known, self.method.name, start + position)
        self.count += done
        leading = max(memory.best_value for memory in memories)
        if leading > self.era_value:
            self.era_value, self.era_improved = leading, self.count
        run.watch.iterations = start + done

    def _tell_all(self, x: Selection, value: int) -> None:
        self.known = max(self.known, value)
        bits = to_bits(x)
        for memory in self.memories:
            memory.learn(bits, value)
