"""How `auto`, `exact` and `bmhs+` spend their effort."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Protocol

from ._lp.prices import relax
from ._plus import Ensemble
from ._run import Run
from ._several import MiddleProver, TreeProver, distinct_items
from ._single import SingleProver
from .methods import Auto, BMHSPlus, Exact, Method

_SLICE = 1 << 18  # of work, between two reports of the best value and the bound
_QUICK_TRY = 500_000  # for branch and bound on few distinct items, before any harmony search
_FEW_DISTINCT = 64
_HALVED = 32  # items that meeting in the middle can take
_FIRST_HARMONIES = 20_000  # before a proof is tried
_EXACT_HARMONIES = 400  # for each weight, after which `exact` turns to the proof alone


class Engine(Protocol):
    """A search that can be resumed. It reports its finds and bounds to the run, and charges its work there."""

    @property
    def done(self) -> bool:
        """Whether it has nothing more to give."""

    @property
    def out_of_memory(self) -> bool:
        """Whether that is for want of memory."""

    def advance(self, work: int) -> None:
        """Go on for about so much work."""


class Prover(Engine, Protocol):
    @property
    def forecast(self) -> float:
        """A rough guess at the work that the proof still needs."""


def follow(run: Run, method: Method) -> None:
    """Run one of the three methods until it has a proof or must stop."""
    if isinstance(method, Auto):
        auto(run, method)
    elif isinstance(method, Exact):
        exact(run, method)
    elif isinstance(method, BMHSPlus):
        bmhs_plus(run, method)


def auto(run: Run, method: Auto) -> None:
    """The direct proofs; then harmony search, beside a proof for as long as one looks within reach."""
    run.budget.limit_work()
    prove_directly(run, method.memory_limit)
    if _finished(run):
        return
    relaxation = relax(run)
    proof = TreeProver(run, method.memory_limit, relaxation)
    with closing(Ensemble(run, BMHSPlus(), relaxation)) as search:
        spend(run, search, until=lambda: search.harmonies >= _FIRST_HARMONIES)
        while run.going and not search.done:
            turn = search.next_round
            share = turn if proof.forecast < 2 * run.budget.horizon else turn // 32
            search.advance(turn, meanwhile=partial(spend, run, proof, share))


def exact(run: Run, method: Exact) -> None:
    """The direct proofs; then branch and bound, with harmony search to feed it until that has had its chance."""
    run.budget.counts_steps = True
    run.budget.out_of_memory = not prove_directly(run, method.memory_limit)
    if _finished(run):
        return
    relaxation = relax(run)
    proof = TreeProver(run, method.memory_limit, relaxation)
    with closing(Ensemble(run, BMHSPlus(), relaxation)) as search:
        spend(run, search, until=lambda: search.harmonies >= _FIRST_HARMONIES)
        while run.going and not proof.done and search.harmonies < _EXACT_HARMONIES * run.problem.weights.size:
            spend(run, proof, search.next_round)
            spend(run, search, search.next_round)
    spend(run, proof)
    run.budget.out_of_memory = proof.out_of_memory


def bmhs_plus(run: Run, method: BMHSPlus) -> None:
    """Harmony search alone."""
    run.budget.limit_work()
    with closing(Ensemble(run, method, relax(run))) as search:
        spend(run, search)


def prove_directly(run: Run, memory_limit: int) -> bool:
    """Try the proofs that need no good selection to start from. False if the only one ran out of memory."""
    problem = run.problem
    if problem.m == 1:
        single = SingleProver(run, memory_limit)
        spend(run, single, 10 * _QUICK_TRY if problem.n <= _HALVED else math.inf)
        if single.out_of_memory:
            return False
    if run.going and distinct_items(problem, _FEW_DISTINCT) <= _FEW_DISTINCT:
        tree = TreeProver(run, memory_limit, None)
        spend(run, tree, _QUICK_TRY)
        if problem.n <= _HALVED:
            race(run, [tree, MiddleProver(run, memory_limit)], run.budget.share(0.85))
    return True


def _finished(run: Run) -> bool:
    """Even a run that is out of time or iterations packs greedily, rather than return nothing."""
    return not run.going and (run.proven or run.value > 0 or run.watch.reason not in (None, "time_limit"))


def spend(run: Run, engine: Engine, work: float = math.inf, until: Callable[[], bool] = bool) -> None:
    """Advance an engine by about so much work, a slice at a time, unless it or the run ends first."""
    limit = run.budget.work + work
    while run.going and not engine.done and (before := run.budget.work) < limit and not until():
        engine.advance(int(min(_SLICE, limit - before + 1, run.budget.work_left)))
        if run.budget.work == before:  # it has nothing to do for now
            return


def race(run: Run, provers: list[Prover], work: float) -> None:
    """Give each slice to the prover that looks nearest to its end."""
    limit = run.budget.work + work
    while run.going and run.budget.work < limit and (provers := [one for one in provers if not one.done]):
        spend(run, min(provers, key=lambda prover: prover.forecast), _SLICE)
