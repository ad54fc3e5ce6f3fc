"""Bonuses, soft limits, `explain` and `frontier` against brute force."""

import json
import math
import os
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from general import all_selections, limits, lists_of, numbers, random_labels, random_problem, total
from oracles import exactly

import bmhs_fast as bf
from bmhs_fast._call.limits import bounded_rows
from bmhs_fast.study import Evaluate

pytestmark = pytest.mark.filterwarnings("ignore")
SEEDS = range(int(os.environ.get("PROPERTY_EXAMPLES") or 150))


def random_terms(rng, n):
    """Rules, and what they add to the value and take from it."""
    rules, gains, fines = [], [], []
    scale = rng.choice([1, 1, 1, 0.25, Fraction(1, 3), 1 / 7])
    for _ in range(rng.randint(1, 3)):
        kind, penalty = rng.choice(["bonus", "bonus", "count", "groups", "total"]), rng.randint(0, 9) * scale
        if kind == "bonus":
            sets = [(rng.choices(range(n), k=rng.randint(1, 3)), rng.randint(-20, 20) * scale) for _ in range(4)]
            rules.append(bf.Bonus(sets))
            gains += sets
            continue
        amounts, sides = [1] * n, limits(rng, lambda: rng.randint(0, 4))
        rows = [amounts]
        if kind == "count":
            rules.append(bf.Count(**sides, penalty=penalty))
        elif kind == "groups":
            labels = random_labels(rng, n)
            rules.append(bf.Groups(labels, **sides, penalty=penalty))
            rows = [[int(label in own) for own in lists_of(labels)] for label in set().union(*lists_of(labels))]
        else:
            unit = rng.choice([1, 0.5, Fraction(1, 3), math.pi])
            rows, sides = [[rng.randint(-3, 9) * unit for _ in range(n)]], limits(rng, lambda: rng.randint(-4, 30) / 2)
            rules.append(bf.Total(rows[0], **sides, penalty=penalty))
        low, high = sides.get("exactly", sides.get("at_least")), sides.get("exactly", sides.get("at_most"))
        fines += [(row, low, high, penalty) for row in rows]

    def extra(counts, sign):
        found = sum(exactly(amount) for items, amount in gains if all(counts[item] for item in items))
        for row, low, high, penalty in fines:
            used = total(row, counts)
            excess = max(0, 0 if low is None else exactly(low) - used, 0 if high is None else used - exactly(high))
            found -= sign * exactly(penalty) * excess
        return found

    return rules, extra


class Case:
    """A random problem. Its scores are values of which more is better."""

    def __init__(self, seed, with_terms):
        self.rng = rng = Random(seed)
        self.problem = problem = random_problem(seed)
        self.n, self.sign = len(problem["values"]), -1 if problem["minimize"] else 1
        self.terms, self.extra = random_terms(rng, self.n) if with_terms else ([], lambda *_: 0)
        self.is_rough = with_terms or rng.random() < 0.2
        if self.is_rough and (max(map(abs, problem["values"])) > 100 or not with_terms):
            problem["values"] = [rng.uniform(-3, 30) * rng.choice([1, 1, 1, 1e-12]) for _ in range(self.n)]
        self.instance = bf.Instance(**problem | {"rules": problem["rules"] + self.terms})
        self.scores = self.scores_of(problem)

    def scores_of(self, problem):
        found = all_selections(problem)
        return {counts: self.sign * (value + self.extra(counts, self.sign)) for counts, value in found.items()}

    def matches(self, number, expected):
        if expected == math.inf or not (self.is_rough and isinstance(number, float)):
            return number == expected or exactly(number) == expected
        return number == pytest.approx(float(expected), rel=1e-8, abs=1e-7)

    def score(self, result):
        score = self.scores[tuple(result.counts.tolist())]
        assert self.matches(self.sign * result.value, score)
        return score


@pytest.mark.parametrize("seed", SEEDS)
def test_bonuses_and_penalties(seed, tmp_path):
    case = Case(seed, True)
    if not case.scores:
        with pytest.raises(bf.Infeasible):
            bf.solve(case.instance)
        return
    ranked = sorted(case.scores.values(), reverse=True)
    for options in ({}, {"method": "bmhs+", "iterations": 3000, "seed": 1}):
        result = bf.solve(case.instance, **options)
        assert case.sign * result.bound >= ranked[0] - 1e-9 and case.score(result) <= ranked[0]
        assert case.matches(float(case.score(result)), Fraction(str(float(ranked[0])))) or (
            options and not result.optimal
        )
    assert isinstance(result.value, float) or bf.solve(case.instance).optimal
    if "knapsacks" not in case.problem:
        assert Evaluate(case.instance)(result.counts) == result.value
    if math.inf not in case.problem.get("quantity", ()):
        listed = bf.top(case.instance, 5)
        assert [float(case.score(one)) for one in listed] == pytest.approx(list(map(float, ranked[:5])), abs=1e-7)
    bf.write(case.instance, tmp_path / "problem.json")
    assert json.loads((tmp_path / "problem.json").read_text())["format_version"] == 5
    if not any("Fraction" in repr(one) or "Decimal" in repr(one) for one in (case.problem, case.terms)):
        assert bf.read(tmp_path / "problem.json") == case.instance


@pytest.mark.parametrize("with_terms", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_explain(seed, with_terms):
    case = Case(seed, with_terms)
    if not case.scores:
        with pytest.raises(bf.Infeasible):
            bf.explain(case.instance)
        return
    given = bf.top(case.instance, 3)[-1] if seed % 3 == 0 and math.inf not in case.problem.get("quantity", ()) else None
    why = bf.explain(case.instance, given)
    own = case.score(why.result)
    for item in range(case.n):
        others = [score for counts, score in case.scores.items() if bool(counts[item]) != why.result.x[item]]
        assert case.matches(why.loss.item(item), own - max(others, default=-math.inf))
        assert why.proven[item] or (with_terms and isinstance(why.result.value, float))
        alternative = why.alternative(item)
        assert (alternative is None) == (not others)
        if others:
            assert alternative.x[item] != why.result.x[item] and case.matches(
                why.loss.item(item), own - case.score(alternative)
            )
    if not with_terms and math.inf not in case.problem.get("quantity", ()):
        check_limits(case, why, own)


def check_limits(case, why, own):
    limits = iter(why.limits)
    for row in bounded_rows(case.instance):
        sides = (
            [(-1, 1)] if row.low == row.high else [(-1, 0)] * (row.low > -math.inf) + [(0, 1)] * (row.high < math.inf)
        )
        for down, up in sides:
            limit = next(limits)
            assert limit.proven and limit.name.startswith(row.name) and row.low <= limit.used <= row.high
            for gain, share in ((limit.gain_if_eased, Fraction(1, 10)), (limit.gain_if_dropped, None)):
                low, high = (
                    one if not way else way * 2**62 if share is None else exactly(one) + way * share * abs(exactly(one))
                    for one, way in ((row.low, down), (row.high, up))
                )
                changed = case.problem | row.changed(case.instance, max(low, -(2**62)), min(high, 2**62))
                assert case.matches(gain, max(case.scores_of(changed).values()) - own)
    assert next(limits, None) is None


@pytest.mark.parametrize("with_terms", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_frontier(seed, with_terms):
    case = Case(seed, with_terms)
    if not case.scores:
        return
    rng = case.rng
    _, amounts, unit = numbers(rng, case.n, rng.choice([0, -4]), 9)
    if rng.random() < 0.2 and "weights" in case.problem:
        amounts = case.problem["weights"][0]
    way = rng.choice([1, 1, -1])
    pairs = sorted({(way * total(amounts, counts), -score) for counts, score in case.scores.items()})
    expected = []
    for second, loss in pairs:
        if not expected or -loss > expected[-1][1] + case.is_rough * abs(loss) / 10**10:
            expected.append((second, -loss))

    def check(found, wanted):
        assert [way * exactly(second) for second, _ in found] == [second for second, _ in wanted]
        for (second, result), (_, score) in zip(found, wanted, strict=True):
            assert exactly(second) == total(amounts, result.counts) and case.matches(
                float(case.score(result)), Fraction(str(float(score)))
            )
            assert result.optimal or (with_terms and isinstance(result.value, float))

    if case.is_rough and any(0 < abs(value) < 1e-9 for value in case.problem["values"]):
        best = bf.frontier(case.instance, amounts, minimize=way > 0)[-1][1]  # such small gains are within the tolerance
        assert case.matches(float(case.score(best)), max(case.scores.values()))
        return
    check(bf.frontier(case.instance, amounts, minimize=way > 0), expected)
    at = [unit(rng.randint(-5, 25)) for _ in range(3)]
    within = [[one for one in expected if one[0] <= limit] for limit in sorted(way * exactly(one) for one in at)]
    check(bf.frontier(case.instance, amounts, minimize=way > 0, at=at), [some[-1] for some in within if some])
    first, last = expected[0][0], expected[-1][0]
    spread = [[one for one in expected if one[0] <= first + (last - first) * step / 3][-1] for step in range(4)]
    check(bf.frontier(case.instance, amounts, minimize=way > 0, points=4), sorted(set(spread)))


@pytest.mark.parametrize("kind", ["uncorrelated", "strongly", "inverse", "subset sum", "floats", "signs", "outliers"])
@pytest.mark.parametrize("seed", range(3))
def test_one_constraint_against_a_solve_for_each_item(kind, seed):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, [30, 300, 5000][seed], 150)
    values = {
        "strongly": weights + 10,
        "inverse": np.maximum(weights, 11) - 10,
        "subset sum": weights,
        "floats": rng.random(150),
        "signs": rng.integers(-50, 100, 150),
    }.get(kind, rng.integers(1, 300, 150))
    weights = np.maximum(weights, 11) if kind == "inverse" else weights
    capacity = int(weights.sum() * rng.uniform(0.1, 0.7))
    if kind == "outliers":
        weights[:4] = capacity // 2, capacity, capacity + 1, 0
    why = bf.explain(bf.Instance(values, weights, capacity))
    assert why.proven.all() and why.stop_reason == "optimal"
    for item in range(150):
        room = capacity - weights[item] * (not why.result.x[item])
        if room < 0:
            assert why.loss[item] == math.inf
            continue
        best = bf.solve(np.delete(values, item), np.delete(weights, item), room).value
        best += values[item] * (not why.result.x[item])
        assert why.loss[item] == pytest.approx(why.result.value - best, abs=1e-9)
        assert why.alternative(item).value == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_a_long_frontier_against_a_solve_for_each_point(seed):
    rng = np.random.default_rng(seed)
    values, risk, *weights = rng.integers(1, 100, (3 + seed % 2, 36))
    values = values * rng.uniform(1, 1.01, 36) if seed == 4 else values
    rules = [bf.Requires([(k, k + 1) for k in range(0, 12, 3)])] * (seed > 1) + [bf.Bonus([((20, 21), 40)])] * (
        seed == 5
    )
    instance = bf.Instance(values, weights, [row.sum() // 2 for row in weights], rules=rules)
    expected, limit = [], risk.sum()
    while limit >= 0:
        result = bf.solve(instance.replace(rules=[*rules, bf.Total(risk, at_most=limit)]))
        limit = risk @ result.x - 1
        expected = [(limit + 1, result.value), *(one for one in expected if one[1] > result.value)]
    found = bf.frontier(instance, risk)
    assert [(second, result.value) for second, result in found] == expected and all(one.optimal for _, one in found)
    at = range(0, 900, 7)
    within = [[one for one in expected if one[0] <= limit][-1] for limit in at]
    assert [(second, result.value) for second, result in bf.frontier(instance, risk, at=at)] == within
