"""The harmony search as an engine: one memory, or for a compiled function several, which threads can share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from random import Random

from .._run.elites import migrate
from .._run.engine import Tasks
from .._run.workers import even_parts, in_slices
from .._support.types import LARGEST, Integers
from ..methods import BMHSPlus
from .cache import ScoreCache
from .function_model import FunctionModel
from .memory import FunctionMemory

# Turns of each memory between two meetings. Rounds lengthen with the run: quickly up to the first, then by half.
_SHORT_ROUND = 128
_LONGEST_ROUND = 16_384
_EARLY_GROWTH = 3
_SLICE = 4096  # turns of one memory at a time, so that threads can share the memories evenly
_FIRST_TABLE = 100_000  # evaluations, at most, that there is room for from the start
_REPEATS = 1.15  # selections met for each that is new, beyond which a compiled search draws more widely
_BARREN = 2000  # turns for an evaluation, beyond which the moves have run out of new selections
_BARREN_EVALUATIONS = 10  # that must be missing at that rate, so that one unlucky round does not count
# By whether the function is compiled, and so taken to be cheap:
_TABLE_BITS = {True: 18, False: 23}  # a miss of the cache would cost more than asking again
_STALE = {True: 10, False: 50}  # turns for an evaluation, beyond which the next round roams


class FunctionSearch:
    """Rounds have a fixed number of turns, so that the number of threads cannot change the result.

    `fresh_start` is asked for a selection when the moves find nothing new, and ends the search by having none.
    """

    def __init__(self, task: FunctionModel, method: BMHSPlus, fresh_start: Callable[[], Integers | None]) -> None:
        self.task = task
        self.method = method
        self.fresh_start = fresh_start
        self.exhausted = False
        self.compiled, seeds = task.signature is not None, Random(task.run.settings.seed)
        self.remembered = ScoreCache(_TABLE_BITS[self.compiled])
        count = method.memories if self.compiled else 1
        self.memories = [FunctionMemory(task, self.remembered, seeds.getrandbits(64)) for _ in range(count)]
        self.turns = self.fruitless = 0
        self.remembered.reserve(int(min(_FIRST_TABLE, task.run.budget.iterations_left)))

    @property
    def done(self) -> bool:
        return self.exhausted or (self.turns > 0 and not self.task.run.budget.iterations_left)

    def start_from(self, x: Integers, score: float = math.nan, scattered: bool = False) -> None:
        """The first memory starts there, unless `scattered`, and the others far from it."""
        self.remembered.reserve(1)
        self.remembered.count_in(1)
        for index, memory in enumerate(self.memories):
            memory.start_from(x, score)
            if index or scattered:
                memory.scatter()

    def advance(self, work: int) -> Iterator[Tasks]:
        """One round, however little `work` is."""
        run = self.task.run
        before = self.task.run.watch.iterations
        each = self.turns // len(self.memories)
        total = len(self.memories) * max(min(_SHORT_ROUND, 1 + _EARLY_GROWTH * each), min(_LONGEST_ROUND, each // 2))
        if self.compiled:  # its turns are not stopped by the count of evaluations
            total = min(total, max(1, run.budget.iterations_left))
        self.remembered.reserve(total)
        if self.compiled:
            yield from self._improve_together(total)
        else:
            self._improve_alone(total)
        evaluations = run.watch.iterations - before
        self.remembered.count_in(evaluations)
        self.turns = self.turns + total
        self.fruitless = max(0, self.fruitless + total - _BARREN * evaluations)
        run.budget.charge(1)
        for memory in self.memories:
            memory.random_walk = total > _STALE[self.compiled] * evaluations and not memory.random_walk
        if self.fruitless > _BARREN_EVALUATIONS * _BARREN and run.going and not self.done:
            x = self.fresh_start()
            self.exhausted = x is None
            if x is None:
                run.budget.work_limit = 0  # which is the reason that the result gives
            else:
                self.start_from(x)

    def _improve_together(self, total: int) -> Iterator[Tasks]:
        run, memories = self.task.run, self.memories

        def step(memory: FunctionMemory, turns: int) -> bool:
            if run.watch.reason and (run.found or memory is not memories[0]):  # one evaluation is made in any case
                return False
            return memory.run(turns, LARGEST)

        parts = zip(memories, even_parts(total, len(memories)), strict=True)
        calls = [in_slices(partial(step, memory), turns, _SLICE) for memory, turns in parts]
        yield Tasks(calls, 0 if run.objective.needs_gil else math.inf)  # nobody knows how long the function takes
        evaluations = sum(memory.trial.collect_evaluations() for memory in memories)
        repeating = sum(memory.collect_lookups() for memory in memories) > _REPEATS * evaluations
        self.task.count(evaluations)
        for memory in memories:
            memory.widen(1 if repeating else -1)
            self.task.report(memory.trial, self.method.name)
        if self.method.cooperation:
            migrate([memory.elites for memory in memories])

    def _improve_alone(self, total: int) -> None:
        """The memory pauses at each improvement, so that it is reported at once."""
        run, memory = self.task.run, self.memories[0]
        until = memory.turns + total
        while memory.turns < until:
            memory.run(until - memory.turns, max(1, run.budget.iterations_left))
            self.task.report(memory.trial, self.method.name)
            if run.watch.reason or not run.budget.iterations_left:
                break
