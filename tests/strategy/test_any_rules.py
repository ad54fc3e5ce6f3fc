"""Every mixture of quantities, knapsacks and rules, against brute force."""

import io
import json
import os
import pickle
from collections import Counter
from random import Random

import pytest
from engines import cancel_opening, leave_out
from general import all_selections, check_general, random_problem

import bmhs_fast as bf
from bmhs_fast._any_constraints import prover
from bmhs_fast._call import ranking
from bmhs_fast._run import scheduler
from bmhs_fast._strategy import top
from bmhs_fast.io.writing import instance_text
from bmhs_fast.rules import _slots

BATCHES = range(int(os.environ.get("PROPERTY_EXAMPLES", 100)) // 5)


def cases(batch):
    for seed in range(30 * batch, 30 * batch + 30):
        problem = random_problem(seed)
        selections = all_selections(problem)
        yield problem, bf.Instance(**problem), selections, sorted(selections.values(), reverse=not problem["minimize"])


@pytest.mark.parametrize("batch", BATCHES)
def test_the_value_the_bound_and_the_verdict(batch, monkeypatch):
    if batch % 2:  # so that harmony search and the reduced tree get their turn
        cancel_opening(monkeypatch, "branch and bound")
        monkeypatch.setattr(prover, "_SMALL_TABLEAU", 0)
    if batch % 3 == 0:  # slots by helpers
        monkeypatch.setattr(_slots, "_MOST_SETS", 0)
    for problem, instance, selections, values in cases(batch):
        for method, iterations in (("auto", None), ("exact", None), ("exact", 2), ("bmhs+", 3000)):
            try:
                result = bf.solve(instance, method=method, iterations=iterations, seed=1)
            except bf.Infeasible as error:
                assert not selections and set(error.rules) <= set(instance.rules)
                assert not all_selections(problem | {"rules": error.rules})
            except bf.NoSelection:
                assert iterations and (method == "exact" or len(selections) < 3)
            else:
                check_general(result, problem, selections, values[0])
                assert iterations or (result.optimal and result.stop_reason == "optimal")
                again = bf.solve(instance, method="bmhs+", iterations=0, initial=result)
                check_general(again, problem, selections, values[0])
                assert again.value <= result.value if problem["minimize"] else again.value >= result.value


@pytest.mark.parametrize("batch", BATCHES)
def test_the_k_best(batch, monkeypatch):
    if batch % 2:  # splitting alone
        leave_out(monkeypatch, "enumeration")
    if batch % 4 < 2:
        monkeypatch.setattr(_slots, "_MOST_SETS", 0)
    if batch % 3 == 0:  # a core of one item first
        monkeypatch.setattr(top, "_FIRST_CORE", -11)
        monkeypatch.setattr(top, "_CORE_GAIN", 1)
    for problem, instance, selections, values in cases(batch):
        if not selections:
            with pytest.raises(bf.Infeasible):
                bf.top(instance, 6)
            continue
        results = bf.top(instance, 6)
        listed = [tuple(result.counts.tolist()) for result in results]
        assert len(set(listed)) == len(listed) and [selections[counts] for counts in listed] == values[:6]
        for result, counts in zip(results, listed, strict=True):
            check_general(result, problem, selections, selections[counts])
            assert result.optimal


@pytest.mark.parametrize("batch", BATCHES)
def test_each_varied_selection_is_the_best_that_the_earlier_ones_allow(batch, monkeypatch):
    if batch % 2:
        monkeypatch.setattr(_slots, "_MOST_SETS", 0)
        monkeypatch.setattr(ranking, "_FIRST_LIST", 1)
    rng = Random(batch)
    for problem, instance, selections, _ in cases(batch):
        differ_by, share = rng.choice([(1, None), (2, None), (None, 0.5), (1, 0.7), (None, {0: 0.2}), (None, 1)])
        shares = [share.get(item, 1) if isinstance(share, dict) else share or 1 for item in range(instance.n)]
        allowed, uses, best = dict(selections), Counter(), min if problem["minimize"] else max
        if not allowed:
            with pytest.raises(bf.Infeasible):
                bf.top(instance, 7, differ_by=differ_by, exposure=share)
            continue
        results = bf.top(instance, 7, differ_by=differ_by, exposure=share)
        for result in results:
            check_general(result, problem, allowed, best(allowed.values()))
            assert result.optimal
            del allowed[tuple(result.counts.tolist())]
            uses.update(result.items.tolist())
            for counts in list(allowed):
                items = {item for item, count in enumerate(counts) if count}
                is_too_near = len(items - set(result.items.tolist())) < (differ_by or 0)
                if is_too_near or any(uses[item] + 1 > 7 * shares[item] for item in items):
                    del allowed[counts]
        assert len(results) == 7 or not allowed


def test_pickles_and_json_keep_everything():
    for seed in range(300):
        instance = bf.Instance(**random_problem(seed))
        assert pickle.loads(pickle.dumps(instance)) == instance == instance.replace()
        text = instance_text(instance, "json")
        again = bf.read(io.StringIO(text))
        assert json.loads(instance_text(again.replace(name=None), "json")) == json.loads(text)
        if "Fraction" not in repr(random_problem(seed)) and "Decimal" not in repr(random_problem(seed)):
            assert again == instance


@pytest.mark.parametrize("batch", BATCHES[::2])
def test_turns_that_overlap_on_threads(batch, monkeypatch):
    """An engine then goes on from its tasks after others have changed the run."""
    monkeypatch.setattr(scheduler, "THREADED_WORK", 0)
    monkeypatch.setattr(prover, "_SMALL_TABLEAU", 0)
    cancel_opening(monkeypatch, "branch and bound")
    for problem, instance, selections, values in cases(batch):
        if selections:
            result = bf.solve(instance, time_limit=600, workers=3)
            check_general(result, problem, selections, values[0])
            assert result.optimal
            listed = [tuple(one.counts.tolist()) for one in bf.top(instance, 4, time_limit=600, workers=3)]
            assert [selections[counts] for counts in listed] == values[:4]
