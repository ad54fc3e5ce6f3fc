"""The harmony search as an engine: one voice, or for a compiled function several, which threads can share."""

from __future__ import annotations

import math
from collections.abc import Callable
from random import Random

from .._support.types import LARGEST, Integers
from ..methods import BMHSPlus
from .remembered import Remembered
from .task import Task
from .voice import Voice

# Turns of each voice between two meetings. Rounds lengthen with the run: quickly up to the first, then by half.
_SHORT_ROUND = 128
_LONGEST_ROUND = 16_384
_FIRST_TABLE = 100_000  # evaluations, at most, that there is room for from the start
_REPEATS = 1.15  # selections met for each that is new, beyond which a compiled search draws more widely
_BARREN = 2000  # turns for an evaluation, beyond which the moves have run out of new selections
# By whether the function is compiled, and so taken to be cheap:
_TABLE_BITS = {True: 18, False: 23}  # a miss of the cache would cost more than asking again
_STALE = {True: 10, False: 50}  # turns for an evaluation, beyond which the next round roams


class Choir:
    """Rounds have a fixed number of turns, so that the number of threads cannot change the result.

    `fresh_start` is asked for a selection when the moves find nothing new, and ends the search by having none.
    """

    out_of_memory = False

    def __init__(self, task: Task, method: BMHSPlus, fresh_start: Callable[[], Integers | None]) -> None:
        self.task, self.method, self.fresh_start, self.exhausted = task, method, fresh_start, False
        self.compiled, seeds = task.signature is not None, Random(task.run.settings.seed)
        self.remembered = Remembered(_TABLE_BITS[self.compiled])
        count = method.memories if self.compiled else 1
        self.voices = [Voice(task, self.remembered, seeds.getrandbits(64)) for _ in range(count)]
        self.turns = self.fruitless = 0
        self.remembered.reserve(int(min(_FIRST_TABLE, task.run.budget.iterations_left)))

    @property
    def done(self) -> bool:
        return self.exhausted or not self.task.run.budget.iterations_left

    def start_from(self, x: Integers, score: float = math.nan, scattered: bool = False) -> None:
        """The first voice starts there, unless `scattered`, and the others far from it."""
        self.remembered.reserve(1)
        self.remembered.count_in(1)
        for index, voice in enumerate(self.voices):
            voice.start_from(x, score)
            if index or scattered:
                voice.scatter()

    def advance(self, work: int) -> None:
        """One round, however little `work` is."""
        run, before, each = self.task.run, self.task.run.watch.iterations, self.turns // len(self.voices)
        total = len(self.voices) * max(min(_SHORT_ROUND, 1 + 3 * each), min(_LONGEST_ROUND, each // 2))
        total = min(total, max(1, run.budget.iterations_left)) if self.compiled else total
        self.remembered.reserve(total)
        if self.compiled:
            self._play_together(total)
        else:
            self._play_alone(total)
        evaluations = run.watch.iterations - before
        self.remembered.count_in(evaluations)
        self.turns, self.fruitless = self.turns + total, max(0, self.fruitless + total - _BARREN * evaluations)
        run.budget.charge(1)
        for voice in self.voices:
            voice.roaming = total > _STALE[self.compiled] * evaluations and not voice.roaming
        if self.fruitless > 10 * _BARREN and run.going and not self.done:
            x = self.fresh_start()
            self.exhausted = x is None
            if x is not None:
                self.start_from(x)

    def _play_together(self, total: int) -> None:
        run, voices, count = self.task.run, self.voices, len(self.voices)

        def play(at: int, in_charge: bool) -> None:
            if not (run.watch.reason and (at or self.task.run.found)):
                voices[at].run(voices[at].turns + (total + count - 1 - at) // count, LARGEST, in_charge)
                if (error := voices[at].trial.caller.error) is not None:  # the others stop at once
                    run.watch.fail(error)

        run.workers.each(play, range(count), alone=self.task.run.objective.needs_gil)
        evaluations = sum(voice.trial.collect_evaluations() for voice in voices)
        repeating = sum(voice.collect_lookups() for voice in voices) > _REPEATS * evaluations
        run.watch.iterations += evaluations
        for voice in voices:
            voice.widen(1 if repeating else -1)
            self.task.report(voice.trial, self.method.name)
            voice.share_with([other for other in voices if other is not voice and self.method.cooperation])

    def _play_alone(self, total: int) -> None:
        """The voice pauses at each improvement, so that it is reported at once."""
        run, voice = self.task.run, self.voices[0]
        until = voice.turns + total
        while voice.turns < until:
            voice.run(until, max(1, run.budget.iterations_left), True)
            self.task.report(voice.trial, self.method.name)
            if run.watch.reason or self.done:
                break
