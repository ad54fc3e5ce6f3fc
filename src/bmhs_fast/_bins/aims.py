"""Solving a problem as a series of packings: can this value be reached?"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from .._model.balancing import Balancing, Offcut
from .._model.patterns import Patterns
from .._run import costs
from .._run.state import NOTHING, Part, Run

_FIRST_WORK, _WORK_PER_ITEM = 100_000, 100  # for one aim in the first round
_GROWTH = 3  # from one round to the next
_NARROWING = 8  # a round ends when the aims in doubt are down to one part in so many of the gap
_MANY_AIMS = 30  # with time for fewer, none is spent on the bound itself, which large problems seldom reach at once


class Aims:
    """Each round bisects between the best value and the bound. An aim that stays in doubt counts as too high for the
    rest of the round. `attempt` gives a packing that may lack items, for as long as the run has none."""

    def __init__(self, run: Run[Balancing] | Run[Offcut], attempt: Callable[[], Patterns]) -> None:
        self.run = run
        self.attempt = attempt
        self.allowance = float(_FIRST_WORK + _WORK_PER_ITEM * run.problem.n)
        self.ceiling = run.bound  # the highest aim that this round may still try
        self.is_new_round = True
        self.was_refuted = False

    @property
    def done(self) -> bool:
        return self.run.proven

    def _next_aim(self) -> int:
        run = self.run
        if self.ceiling < run.goal + (run.bound - run.goal) // _NARROWING:
            self.ceiling = run.bound
            self.allowance *= _GROWTH
            self.is_new_round = True
        self.ceiling = min(self.ceiling, run.bound)
        is_quick = _MANY_AIMS * self.allowance < run.budget.horizon
        if run.value == NOTHING or (self.was_refuted and is_quick):  # one more refutation would be the proof
            return int(run.goal)
        return int(self.ceiling if self.is_new_round and is_quick else (run.goal + self.ceiling + 1) // 2)

    def advance(self, work: int) -> Iterator[Part[Any]]:
        """One aim, however little `work` is."""
        run = self.run
        aim = self._next_aim()
        problem, lift = run.problem.reaching(aim, self.attempt() if run.value == NOTHING else run.x)
        run.budget.charge(costs.AIM.on(problem))
        run.watch.iterations += 1
        part: Part[Any] = Part(run, problem, aim, lift, is_relaxation=False)
        part.tighten(0)
        part.allowance = self.allowance
        yield part
        self.was_refuted = aim >= run.goal and part.proven and not self.is_new_round
        self.is_new_round = False
        if aim >= run.goal and part.proven:
            run.tighten(aim - 1)
        elif aim >= run.goal:
            self.ceiling = aim - 1
