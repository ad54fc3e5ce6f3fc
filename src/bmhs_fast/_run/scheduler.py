"""The one loop that hands out work to engines, and their tasks to the workers. `shares` decides whose turn it is.

All Python code runs in the caller's thread, and only kernels run in others. Without a time limit there is one turn at a
time, whose tasks the workers share, so the number of workers cannot change the result. With a time limit, the turns of
different engines overlap, which keeps the workers busy also where an engine has only one task.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .budget import SECOND
from .engine import Steps, Tasks
from .shares import FIRST_CREDIT, Planned, Schedule, Slot
from .state import Part

THREADED_WORK = 30_000  # of some tasks, from which they repay the waking of other threads
LAST_RESORT = SECOND // 4  # work for finding any selection, once the caller's iterations are spent

Path = list[tuple[Schedule, Slot]]  # from an engine of the whole problem down to one of a subproblem


class Scheduler:
    """`plan_for` presolves a subproblem and gives its plan, or None if that has settled it."""

    def __init__(self, plan: Planned, plan_for: Callable[[Part[Any]], Planned | None]) -> None:
        run = plan.run
        self.root = Schedule(plan, run)
        self.plan_for = plan_for
        self.budget = run.budget
        self.ledger = run.settings.ledger
        self.workers = run.workers if run.settings.workers > 1 else None
        self.worker_count = run.settings.workers
        self.overlaps = run.budget.time_limit is not None and run.budget.iterations is None
        self.are_iterations_spent = False

    def run(self) -> None:
        """Until the run ends, or no engine has anything left to do."""
        while True:
            tasks = 0 if self.workers is None else self.workers.tasks
            path = None if self._is_a_task_done() else self._choose(self.root, tasks)
            if path is None and not tasks:
                break
            path = path or self._wait()
            if path is not None:
                self._resume(path)
        if self.budget.counts_steps and self.root.run.going and not self.budget.out_of_time:
            self.budget.out_of_memory = True  # nothing else ends a prover before its proof

    def _is_a_task_done(self) -> bool:
        """Then its worker is idle, and should get another before this thread goes on with anything else."""
        return self.workers is not None and not self.workers.finished.empty()

    def _choose(self, schedule: Schedule, tasks: int) -> Path | None:
        """So many tasks are on the workers.

        Idle workers get theirs before this thread begins a turn of its own. While all are busy, only an engine that is
        owed work may queue more.
        """
        slots = schedule.in_order(self.are_iterations_spent)
        if self.overlaps and tasks < self.worker_count - 1:
            slots.sort(key=lambda slot: slot.works_in_this_thread)
        are_all_busy = tasks >= self.worker_count
        for slot in slots:
            if slot.is_on_workers or (are_all_busy and slot.owed <= 0):
                continue
            if slot.inner is None:
                return [(schedule, slot)]
            if path := self._choose(slot.inner, tasks):
                return [(schedule, slot), *path]
            if not (slot.inner.is_waiting or are_all_busy):
                slot.inner = None
                return [(schedule, slot)]
        return None

    def _wait(self) -> Path | None:
        """For one task. If it was the last of its turn, returns that turn's path."""
        assert self.workers is not None
        self.ledger.pause()
        path: Path
        path, seconds, is_last = self.workers.wait()
        slot = path[-1][1]
        self.ledger.add_seconds(slot.declared.name, seconds)
        slot.is_on_workers = not is_last
        return path if is_last else None

    def _resume(self, path: Path) -> None:
        """Let an engine go on until its turn ends or must wait, and account for that at every level."""
        schedule, slot = path[-1]
        before = [(level.run.value, level.run.bound) for level, _ in path]
        self.ledger.switch(slot.declared.name)
        work = self.budget.work
        is_new_turn = slot.turn is None
        if not slot.has_started:
            self._start(slot)
            if slot.opening:  # which is for the search itself
                work = self.budget.work
        if slot.turn is None and slot.engine is not None:
            slot.turn = self._turn(schedule, slot)
        if slot.turn is not None:
            self._go_on(path, slot.turn)
        for (level, one), (value, bound) in zip(path, before, strict=True):
            level.charge(one, self.budget.work - work)
            level.reward(one, value, bound)
            if is_new_turn:
                one.works_in_this_thread = slot.turn is None
        if self.budget.iterations is not None and (slot.declared.counts_iterations or schedule.uses_iterations):
            self._heed_iterations()

    def _start(self, slot: Slot) -> None:
        slot.has_started = True
        slot.engine = slot.declared.start(slot.plan)
        slot.owed += slot.set_up
        slot.credit = min(1, FIRST_CREDIT * slot.share)

    def _turn(self, schedule: Schedule, slot: Slot) -> Steps:
        engine = slot.engine
        budget = self.budget
        run = schedule.run
        assert engine is not None
        if engine.done:
            return
        if not slot.work:
            slot.begin_opening()
        length = schedule.turn_length(slot)
        until = budget.work + length
        is_first = not slot.work  # which an engine gets even if time is up
        while not engine.done and budget.work < until and (run.going or is_first):
            is_first = False
            before = budget.work
            yield from engine.advance(until - before) or ()
            if budget.work == before:  # it has nothing to do for now, and forgoes the rest of its turn
                slot.idle_at = budget.work
                slot.opening = 0
                slot.owed -= until - before
                break
            if slot.declared.counts_iterations and not budget.iterations_left:
                break
            if self._is_a_task_done():
                break

    def _go_on(self, path: Path, turn: Steps) -> None:
        slot = path[-1][1]
        for step in turn:
            if isinstance(step, Tasks):
                if not self._do(step, path):
                    return
            elif (plan := self.plan_for(step)) is not None:
                slot.inner = Schedule(plan, step)
                return
            else:
                self.ledger.switch(slot.declared.name)
        slot.turn = None

    def _do(self, tasks: Tasks, path: Path) -> bool:
        """Whether they are done on return. If not, the turn goes on when the workers have done them."""
        if self.workers is None or tasks.work < THREADED_WORK or not (self.overlaps or len(tasks.calls) > 1):
            self._do_in_this_thread(tasks)
            return True
        slot = path[-1][1]
        slot.is_on_workers = True
        self.workers.start(tasks.calls, path)
        if self.overlaps:
            return False
        while slot.is_on_workers:
            self._wait()
        self.ledger.switch(slot.declared.name)
        return True

    def _do_in_this_thread(self, tasks: Tasks) -> None:
        """After Ctrl-C the engine is still resumed, to report what its kernels have found."""
        try:
            for call in tasks.calls:
                while call():
                    pass
        except KeyboardInterrupt:
            self.root.run.watch.interrupt()

    def _heed_iterations(self) -> None:
        """They take the place of the usual limit on work, which then counts only from the last of them."""
        budget = self.budget
        if budget.iterations_left:
            budget.work_limit = max(budget.work_limit, budget.work + budget.usual_work)
        elif not self.are_iterations_spent:
            self.are_iterations_spent = True
            budget.work_limit = budget.work + LAST_RESORT
