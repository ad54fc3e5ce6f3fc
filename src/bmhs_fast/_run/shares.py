"""Which engine gets the next turn, and how long that is. All of the scheduler's constants are here.

First the engines have their openings, in the order of the list. After that each has a share of the work:

- the share that it declares, while it delivers nothing;
- if that is below 1, a larger one while it has lately delivered better selections or bounds;
- the largest if its proof looks within reach, and then the others earn no more by delivering;
- none, while an engine that replaces it is at work.

Every turn adds to what each engine is owed, in proportion to its share, and the one that is owed most goes next. All
of this counts work and never looks at the clock, unless the run has a time limit.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Protocol

from .engine import FIRST, PROOFS, Declaration, Engine, Steps
from .state import NOTHING, Run

# Turns, in units of work.
SHORTEST_TURN = 5_000  # shorter ones would be mostly Python
LONGEST_TURN = 1 << 20  # about 20 ms, for which a better selection may stay unknown to the other engines
ROUND_SHARE = 1 / 4  # of the work so far, for one turn of every engine; so turns lengthen with the run
OPENING_SHARE = 1 / 2  # of what is left, at most, for one finite opening; so a short run still reaches other engines

# Shares, where 1 is that of an engine that the run relies on.
PROOF_SHARE = 6  # more would end a proof sooner, but cost selections if its forecast was wrong
DELIVERY_SHARE = 3  # at full credit
LEFT_OUT_WEIGHT = 10  # a specialist that leaves out a tenth of the entries no longer holds back the general engines

# Credit, from 0 to 1, is how much an engine has lately delivered.
FIRST_CREDIT = 2  # times its share, for an engine that has just started and has had no chance to deliver
REWARD = 1 / 2  # of the credit that it lacks, for a turn with a better selection
WORTHY_BOUND = 1 / 10  # of the gap: a bound that closes so much earns as much as a better selection
HALF_LIFE_SHARE = 1 / 3  # of the work so far; credit halves when the engine has had so much more

# Under `exact`, an engine without proofs gets so much work for each entry of the rows. It seldom finds more after that.
HEURISTIC_WORK = 8_000


class Planned(Protocol):
    """What the scheduler needs of a plan. The declarations know the rest."""

    @property
    def run(self) -> Run[Any]: ...

    @property
    def engines(self) -> Sequence[Declaration]: ...


class Slot:
    """One engine's place in a schedule."""

    engine: Engine | None = None
    has_started = False
    turn: Steps | None = None  # the rest of its turn
    inner: Schedule | None = None  # the subproblem for which that turn waits,
    is_on_workers = False  # or whether it waits for tasks
    works_in_this_thread = False  # whether its last turn gave the workers nothing
    work = 0
    share = credit = 0.0
    idle_at = -1  # the run's work when it last found nothing to do

    def __init__(self, declared: Declaration, plan: Planned) -> None:
        self.declared = declared
        self.plan = plan
        self.set_up = 0 if declared.set_up is None else declared.set_up(plan.run.problem)
        self.owed = -self.set_up  # so that an engine with a small share starts late
        self.opening = declared.opening(plan) if callable(declared.opening) else declared.opening  # what is left of it
        self.least_share = self.declared_share()

    def declared_share(self) -> float:
        return self.declared.share(self.plan) if callable(self.declared.share) else self.declared.share

    @property
    def forecast(self) -> float:
        return getattr(self.engine, "forecast", math.inf)

    def has_work(self) -> bool:
        if self.turn is not None:
            return True
        budget = self.plan.run.budget
        if self.has_started:
            return self.engine is not None and self.idle_at < budget.work and not self.engine.done
        if not self.set_up or self.plan.run.value <= 0 or budget.has_time_for(self.set_up):
            return True
        budget.out_of_time = True
        return False

    def begin_opening(self) -> None:
        run = self.plan.run
        if self.share < self.least_share and run.going:  # a specialist holds it back
            self.opening = 0
        elif self.opening < math.inf:
            self.opening = min(self.opening, run.budget.share(OPENING_SHARE))


class Schedule:
    """The engines of one problem or subproblem. Their work comes out of the allowance of that as it was `posed`."""

    def __init__(self, plan: Planned, posed: Run[Any]) -> None:
        self.run = plan.run
        self.posed = posed
        self.slots = [Slot(declared, plan) for declared in plan.engines]
        self.sharing: list[Slot] = []  # those among which the present turn's work is shared
        self.work = 0

    @property
    def is_waiting(self) -> bool:
        """For tasks that are on the workers."""
        return any(slot.is_on_workers or (slot.inner and slot.inner.is_waiting) for slot in self.slots)

    def in_order(self, are_iterations_spent: bool) -> list[Slot]:
        """The slots that may have a turn now, the most deserving first."""
        run = self.run
        if not run.going:
            return [slot for slot in self.slots if slot.turn is not None] or self._for_a_first_selection()
        ready = [slot for slot in self.slots if slot.has_work()]
        if run.budget.counts_steps:
            ready = self._for_exact(ready)
        if are_iterations_spent:
            ready = [slot for slot in ready if slot.turn is not None or self._outlasts_the_iterations(slot)]
        self._set_shares(ready)
        self.sharing = [slot for slot in ready if slot.share]
        opening = [slot for slot in ready if slot.opening and slot.share >= slot.least_share]
        others = [slot for slot in ready if (slot.share or slot.turn is not None) and slot not in opening]
        return opening + sorted(others, key=lambda slot: -slot.owed)

    def _for_a_first_selection(self) -> list[Slot]:
        """A run that is out of time or work, and has nothing to return, still gives those engines one turn each."""
        if self.run.finished or self.posed.allowance <= 0:
            return []
        return [slot for slot in self.slots if FIRST in slot.declared.gives and not slot.has_started]

    def _for_exact(self, ready: list[Slot]) -> list[Slot]:
        """That method ends when no prover is left."""
        provers = [slot for slot in self.slots if PROOFS in slot.declared.gives]
        if all(slot.has_started and slot.turn is None and (not slot.engine or slot.engine.done) for slot in provers):
            return [slot for slot in ready if slot.turn is not None]
        enough = HEURISTIC_WORK * self.run.problem.size
        return [slot for slot in ready if slot in provers or slot.work < enough or slot.turn is not None]

    def _outlasts_the_iterations(self, slot: Slot) -> bool:
        """An opening does, unless a specialist replaces its engine. So does the search for any selection."""
        if slot.declared.counts_iterations:
            return False
        is_replaced = any(other.declared.name in slot.declared.replaced_by for other in self.slots)
        return self.run.value == NOTHING or (slot.opening > 0 and not is_replaced)

    @property
    def uses_iterations(self) -> bool:
        return any(slot.declared.counts_iterations for slot in self.sharing)

    def _set_shares(self, ready: list[Slot]) -> None:
        by_name = {slot.declared.name: slot for slot in ready}
        for slot in ready:
            slot.least_share = slot.declared_share()
            slot.share = slot.least_share
            for name in slot.declared.replaced_by:
                if name in by_name:
                    slot.share = min(slot.share, slot.least_share * self._need_beside(by_name[name]))
        prover = self._promising_prover([slot for slot in ready if slot.share and PROOFS in slot.declared.gives])
        if prover is not None:
            prover.share = PROOF_SHARE
            return
        for slot in ready:
            if slot.share < 1:
                slot.share = max(slot.share, DELIVERY_SHARE * slot.credit)

    def _promising_prover(self, provers: list[Slot]) -> Slot | None:
        """The one that looks nearest to its end, if that is within reach. Under `exact`, any end is."""
        budget = self.run.budget
        likeliest = min(provers, key=lambda slot: slot.forecast, default=None)
        if likeliest is not None and (budget.counts_steps or likeliest.forecast < budget.horizon):
            return likeliest
        return None

    def _need_beside(self, specialist: Slot) -> float:
        """The part of its share that an engine keeps while one that replaces it is at work."""
        if specialist.opening:
            return 0
        if self.run.value == NOTHING:
            return 1
        leaves_out = specialist.declared.leaves_out
        return 0 if leaves_out is None else min(1, LEFT_OUT_WEIGHT * leaves_out(specialist.plan))

    def turn_length(self, slot: Slot) -> int:
        if slot.opening:
            work = slot.opening
        elif len(self.sharing) > 1:
            work = max(SHORTEST_TURN, ROUND_SHARE * self.work * slot.share / sum(one.share for one in self.sharing))
        else:
            work = max(SHORTEST_TURN, ROUND_SHARE * self.work)
        return int(max(1, min(work, LONGEST_TURN, self.run.budget.work_left, self.posed.allowance)))

    def charge(self, slot: Slot, work: float) -> None:
        """Openings put nobody in debt."""
        slot.work += int(work)
        self.work += int(work)
        self.posed.allowance -= work
        if slot.opening:
            slot.opening = max(0, slot.opening - work)
            return
        slot.credit /= 1 + work / (SHORTEST_TURN + HALF_LIFE_SHARE * self.work)
        slot.owed -= work
        total = sum(one.share for one in self.sharing)
        for one in self.sharing:
            one.owed = min(one.owed + work * one.share / total, max(LONGEST_TURN, ROUND_SHARE * self.work))

    def reward(self, slot: Slot, value: int, bound: int) -> None:
        """For what the run has gained since it had this value and this bound."""
        if self.run.value > value:
            delivered = 1.0
        else:
            delivered = min(1, (bound - self.run.bound) / (WORTHY_BOUND * max(1, bound - value)))
        slot.credit += REWARD * delivered * (1 - slot.credit)
