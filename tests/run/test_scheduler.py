"""The scheduler, on engines that only count their work."""

import math
import threading

import numpy as np
import pytest
from engines import declared, plan_of

import bmhs_fast as bf
from bmhs_fast._run import shares
from bmhs_fast._run.engine import BOUNDS, FIRST, PROOFS, Tasks
from bmhs_fast._run.scheduler import Scheduler
from bmhs_fast._run.state import Part, Run, Settings

WORK = 10**7
PACKING = bf.generate("uncorrelated", 1000).formulation


class Counting:
    """If it delivers, each of its turns finds a better value."""

    def __init__(self, run, delivers=False, most=math.inf, forecast=math.inf):
        self.run, self.delivers, self.most, self.forecast = run, delivers, most, forecast
        self.work, self.began = 0, None

    @property
    def done(self):
        return self.work >= self.most

    def advance(self, work):
        self.began = self.run.budget.work if self.began is None else self.began
        self.work += work
        self.run.budget.charge(work)
        if self.delivers:
            self.run.offer(np.zeros(PACKING.n, bool), self.run.value + 1)


def new_run(**settings):
    run = Run(PACKING, PACKING.units, Settings(bf.Auto(), **settings))
    run.budget.work_limit = WORK
    return run


def schedule(run, *declarations, plan_for=None):
    try:
        Scheduler(plan_of(run, *declarations), plan_for).run()
    finally:
        run.workers.close()


def test_openings_come_in_order_and_then_work_follows_the_shares():
    run = new_run()
    late, first, second = Counting(run), Counting(run), Counting(run)
    schedule(
        run,
        declared("late", late, share=2),
        declared("first", first, opening=1000),
        declared("second", second, opening=2000),
    )
    assert (first.began, second.began, late.began) == (0, 1000, 3000) and run.budget.work == WORK
    assert [one.work / WORK for one in (late, first, second)] == pytest.approx([0.5, 0.25, 0.25], abs=0.05)


@pytest.mark.parametrize(("delivers", "least", "most"), [(False, 0.05, 0.2), (True, 0.6, 0.8)])
def test_an_engine_with_a_small_share_earns_more_by_delivering(delivers, least, most):
    run = new_run()
    minor = Counting(run, delivers)
    schedule(run, declared("main", Counting(run)), declared("minor", minor, share=0.1))
    assert least < minor.work / WORK < most


@pytest.mark.parametrize(("forecast", "is_favoured"), [(1000, True), (1000 * WORK, False)])
def test_a_proof_within_reach_gets_most_of_the_work(forecast, is_favoured):
    run = new_run()
    prover = Counting(run, forecast=forecast)
    schedule(run, declared("main", Counting(run)), declared("prover", prover, gives=(PROOFS,), share=0.03))
    assert prover.work / WORK > 0.75 if is_favoured else 0 < prover.work / WORK < 0.1


def test_a_general_engine_waits_for_its_specialist_and_then_uses_what_is_left():
    run = new_run()
    specialist, general = Counting(run, most=WORK // 3), Counting(run)
    schedule(run, declared("general", general, replaced_by=("specialist",)), declared("specialist", specialist))
    assert general.began == specialist.work and run.budget.work == WORK


def test_a_general_engine_runs_beside_a_specialist_that_leaves_rows_out():
    run = new_run()
    general = Counting(run)
    specialist = declared("specialist", Counting(run), leaves_out=lambda _: 1 / shares.LEFT_OUT_WEIGHT)
    schedule(run, specialist, declared("general", general, replaced_by=("specialist",)))
    assert general.work / WORK == pytest.approx(0.5, abs=0.1)


def test_a_run_ends_when_no_engine_finds_anything_to_do():
    run = new_run()
    idle = Counting(run)
    idle.advance = lambda _: None
    schedule(run, declared("idle", idle), declared("brief", Counting(run, most=1), opening=100))
    assert run.budget.work == 100 and run.going


def test_without_time_only_an_engine_for_first_selections_gets_a_turn():
    run = new_run(time_limit=0)
    other, first = Counting(run, delivers=True), Counting(run, delivers=True)
    schedule(run, declared("other", other, opening=10), declared("first", first, gives=(FIRST,)))
    assert (run.value, other.work) == (1, 0)


def test_a_subproblem_takes_turns_with_the_other_engines_and_passes_on_what_it_finds():
    run = new_run()
    part, beside, seen = Part(run, PACKING, 0, lambda x: x), Counting(run), []
    inner = Counting(part, delivers=True, most=WORK // 4)

    class Parent:
        done = False

        def advance(self, work):
            yield part
            seen.append((inner.done, beside.work > WORK // 8))
            self.done = True

    def plan_for(given):
        return plan_of(given, declared("inner", inner))

    schedule(run, declared("parent", Parent(), gives=(BOUNDS,)), declared("beside", beside), plan_for=plan_for)
    work = {record.name: record.work for record in run.settings.ledger.records()}
    assert seen == [(True, True)] and work == {"parent": 0, "inner": inner.work, "beside": beside.work}


class OneTask:
    def __init__(self, run, call):
        self.run, self.call, self.done = run, call, False

    def advance(self, work):
        yield Tasks([self.call], 10**6)
        self.run.budget.charge(1)
        self.done = True


def test_under_a_time_limit_two_engines_work_at_once():
    run, barrier, arrivals = new_run(time_limit=600, workers=2), threading.Barrier(2), []

    def meet():
        arrivals.append(barrier.wait(60))

    schedule(run, declared("one", OneTask(run, meet)), declared("other", OneTask(run, meet)))
    assert sorted(arrivals) == [0, 1]


def test_an_error_in_a_task_reaches_the_caller():
    run = new_run(time_limit=600, workers=2)
    with pytest.raises(ZeroDivisionError):
        schedule(run, declared("failing", OneTask(run, lambda: 1 / 0)))
