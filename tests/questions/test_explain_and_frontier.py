"""`explain` and `frontier` as a user meets them: names, tables, stopping and mistakes."""

import _thread
import json
import math
import pickle
import signal
import threading

import numpy as np
import pandas as pd
import pytest

import bmhs_fast as bf
from bmhs_fast import plot

NAMES = ["road", "shop", "depot", "<b>park</b>", "tower"]
COST = [30, 20, 40, 10, 200]
TOWN = bf.Instance(
    [10, 90, 70, 15, 500], COST, 65, NAMES, rules=[bf.Requires([("shop", "road")])], constraint_names=["2027"]
)
HARD = bf.generate("chu-beasley", 150, constraints=15, seed=1)


def test_the_answers():
    why = bf.explain(TOWN)
    assert why.loss.tolist() == [30, 30, 30, 15, math.inf] and why.proven.all() and why.stop_reason == "optimal"
    assert why.alternative("depot").items.tolist() == [2, 3] and why.alternative(4) is None
    assert why.limits == (("2027", 60, 65, 570, 0, "at most", 0, True),)
    frames = why.to_frames()
    assert frames["items"].iloc[2].tolist() == ["depot", False, 30, True, "", "road, shop"]
    assert frames["limits"].gain_if_dropped.tolist() == [570]
    assert "&lt;b&gt;park" in why._repr_html_() and "<b>park" not in why._repr_html_()
    assert json.loads(json.dumps(why.to_dict(), allow_nan=False))["items"][4]["loss"] is None
    assert pickle.loads(pickle.dumps(why)).alternative("shop") == why.alternative("shop")


def test_frames_have_the_items_index():
    values = pd.Series([3, 4], index=["p", "q"])
    assert bf.explain(bf.Instance(values, [1, 1], 1)).to_frames()["items"].loss.to_dict() == {"p": 1, "q": 1}


def test_each_limit_of_a_rule_has_a_line():
    rules = [
        bf.Groups(list("aabbb"), at_least={"a": 1}, at_most=2, name="ward"),
        bf.Total(COST, at_most=45, penalty=0.5, name="2027"),
        bf.Count(exactly=2),
    ]
    why = bf.explain(TOWN.replace(rules=rules))
    names = ["2027", "ward, a, at least", "ward, a, at most", "ward, b", "2027 (2)", "count"]
    assert [limit.name for limit in why.limits] == names
    assert why.limits[4][1:7] == (60, 45, 7.5, 2.25, "at most", 15) and why.result.excess == {"2027": 15}
    assert why.result.to_dict()["excess"] == {"2027": 15} and "excess={'2027': 15}" in repr(why.result)


def test_dropping_the_only_limit_on_unlimited_copies():
    (limit,) = bf.explain(bf.Instance([3, 5], [2, 4], 10, quantity=math.inf)).limits
    assert (limit.gain_if_dropped, limit.gain_if_eased, limit.proven) == (math.inf, 0, True)


def test_unlimited_copies_can_help_a_soft_limit_or_the_second_total():
    demand = bf.Total([3], at_least=100, penalty=5)
    assert bf.solve([2], quantity=math.inf, rules=[demand], minimize=True).value == 68
    found = bf.frontier(bf.Instance([-1], [1], 4, quantity=math.inf), [2], minimize=False)
    assert [(total, result.value) for total, result in found] == [(8, -4), (6, -3), (4, -2), (2, -1), (0, 0)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bf.explain(TOWN).alternative("shopp"), "no item has that name; is it 'shop'"),
        (lambda: bf.explain(TOWN, bf.solve(TOWN.replace(capacity=300))), "result is not feasible"),
        (lambda: bf.explain(TOWN, bf.solve(TOWN.replace(values=[1, 99, 1, 1, 1]))), "its selection is worth 115"),
        (lambda: bf.explain(bf.Instance(sum, [1], 1)), "not a function"),
        (lambda: bf.frontier(TOWN, [1, 2]), "2 numbers for 5 items"),
        (lambda: bf.frontier(TOWN, COST, at=[1], points=3), "not both"),
        (lambda: bf.frontier(TOWN, COST, points=1), "points must be at least 2"),
        (lambda: TOWN.replace(rules=bf.Bonus([(("road", "shopp"), 5)])), "Bonus names 'shopp'.* is it 'shop'"),
        (lambda: bf.Bonus([("road", "shop", 5)]), "a pair of some items and an amount"),
        (lambda: bf.Bonus([((), 5)]), "without items"),
        (lambda: bf.Total(COST, at_most=5, penalty=-1), "penalty of Total must be a finite number from 0 up, not -1"),
        (lambda: bf.pack(COST, 300, each_bin=[bf.Count(at_most=1, penalty=1)]), "must be kept"),
        (lambda: bf.solve(sum, COST, 60, rules=[bf.Bonus({(0, 1): 3})]), "takes no Bonus"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_limit_that_nothing_is_within():
    with pytest.warns(UserWarning, match="no selection is within -1"):
        assert [total for total, _ in bf.frontier(TOWN, COST, at=[100, -1, 45])] == [40, 60]


@pytest.mark.parametrize("has_capacity", [False, True])
def test_too_many_points_are_refused_early(has_capacity):
    weights = np.random.default_rng(1).integers(10**5, 10**6, 60)
    instance = bf.Instance(weights, np.ones(60) if has_capacity else weights, 50 if has_capacity else weights.sum())
    asked = []
    with pytest.raises(ValueError, match=r"more than the 100,000 .* give points="):
        bf.frontier(instance, weights, callback=lambda state: asked.append(state.iterations))
    assert max(asked) == 0 and len(bf.frontier(instance, weights, points=3)) == 3


def check_unproven(why):
    assert not why.proven.all()
    for item in np.flatnonzero(why.loss < math.inf)[:5]:
        assert why.alternative(item).value == why.result.value - why.loss[item]
        assert why.alternative(item).optimal == why.proven[item]


def test_a_time_limit():
    why = bf.explain(HARD, time_limit=0.3)
    assert why.stop_reason == "time_limit" and not all(limit.proven for limit in why.limits)
    check_unproven(why)
    found = bf.frontier(HARD, HARD.rows[0], time_limit=0.3)
    assert found[0][1].stop_reason == "time_limit" and not any(result.optimal for _, result in found[1:])
    assert all(result.bound >= result.value for _, result in found)


def test_a_callback_stops_the_questions():
    instance = bf.generate("chu-beasley", 30, seed=1)
    why = bf.explain(instance, callback=lambda state: state.iterations >= 14, result=bf.solve(instance))
    assert why.stop_reason == "callback" and why.proven.sum() == 4
    check_unproven(why)


@pytest.mark.parametrize("is_frontier", [False, True])
def test_ctrl_c_returns_what_there_is(is_frontier):
    def press_soon(_):
        if not timer.ident:
            timer.start()

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it, and CP-SAT removes it
    timer = threading.Timer(0.05, _thread.interrupt_main)
    options = {"time_limit": 60, "callback": press_soon}
    if is_frontier:
        assert bf.frontier(HARD, HARD.rows[0], **options)[0][1].stop_reason == "interrupted"
    else:
        why = bf.explain(HARD, bf.solve(HARD, iterations=10), **options)
        assert why.stop_reason == "interrupted"
        check_unproven(why)


def test_the_plot():
    found = bf.frontier(TOWN, COST)
    (axes,) = plot.frontier(found, "cost").axes
    assert axes.lines[1].get_xydata().tolist() == [[0, 0], [10, 15], [40, 70], [50, 100], [60, 115]]


def test_many_bonuses_get_their_engine():
    rng = np.random.default_rng(1)
    pairs = {(a, b): int(rng.integers(-40, 100)) for a in range(16) for b in range(a)}
    values, weights = rng.integers(1, 50, (2, 16))
    every = (np.arange(2**16)[:, None] >> np.arange(16) & 1).astype(bool)
    totals = every @ values + sum(amount * (every[:, a] & every[:, b]) for (a, b), amount in pairs.items())
    rules = [bf.Bonus(pairs), bf.Count(at_least=4), bf.Conflicts([(0, 1)])]
    allowed = (every @ weights <= 170) & (every.sum(axis=1) >= 4) & ~(every[:, 0] & every[:, 1])
    result = bf.solve(values, weights, 170, rules=rules, method="bmhs+", iterations=1, seed=1)
    assert result.value == totals[allowed].max()
    assert {one.name: one.improvements for one in result.statistics}["tabu search on products"]
