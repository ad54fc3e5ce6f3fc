"""How `auto` spends its work."""

import math
import subprocess
import sys

from oracles import grouped, sparse

import bmhs_fast as bf
from bmhs_fast._run import budget


def test_the_work_limit_holds_for_few_items_too(monkeypatch):
    monkeypatch.setattr(budget, "SECOND", 2 * 10**6)
    result = bf.solve(bf.generate("chu-beasley", 32, constraints=300))
    assert result.stop_reason == "work_limit" and result.value > 0


def test_auto_stops_by_itself_and_repeats(monkeypatch):
    monkeypatch.setattr(budget, "SECOND", 2 * 10**6)
    for instance in (bf.generate("chu-beasley", 200, constraints=10), grouped(900, 10**10, 12, seed=1, noise=300)):
        result = bf.solve(instance)
        assert result.stop_reason == "work_limit" and not result.optimal and result.gap < 0.01
        assert bf.solve(instance, workers=2) == result


def test_no_outside_solver_is_asked(monkeypatch):
    """HiGHS calls a wrong answer optimal on about one in 200 small sparse problems."""
    monkeypatch.setitem(sys.modules, "scipy.optimize", None)
    monkeypatch.setattr(subprocess, "Popen", None)
    assert bf.solve(sparse(70, 40, seed=1), time_limit=math.inf).optimal
