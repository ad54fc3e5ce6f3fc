"""Random problems with any mixture of quantities, knapsacks and rules, and their selections by brute force."""

import itertools
import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from random import Random

import numpy as np
from oracles import exactly

import bmhs_fast as bf

SCALES = [1, 1, 1, 2**50, "cents", "Decimal", "Fraction"]
KINDS = ["count", "groups", "groups", "total", "total", "conflicts", "requires", "include", "exclude"]
KINDS += ["slots", "slots", "distinct", "distinct", "total by", "alternatives", "linear"]


def numbers(rng, n, low, high):
    """A column, and a function that puts a whole number into its unit."""
    scale = rng.choice(SCALES)
    convert = {
        "cents": lambda k: k / 100,
        "Decimal": lambda k: Decimal(k) / 10,
        "Fraction": lambda k: Fraction(k, 3),
    }.get(scale, lambda k: k * scale)
    whole = [rng.randint(low, high) for _ in range(n)]
    return whole, [convert(k) for k in whole], convert


def limits(rng, pick):
    sides = rng.choice([["at_least"], ["at_most"], ["at_most"], ["exactly"], ["at_least", "at_most"]])
    return dict(zip(sides, sorted(pick() for _ in sides), strict=True))


def random_labels(rng, n):
    if rng.random() < 0.6:
        return [rng.choice(["a", "b", "c", None]) for _ in range(n)]
    return [rng.choices("abc", k=rng.randint(0, 3)) if rng.random() < 0.8 else "a" for _ in range(n)]


def lists_of(labels):
    return [set(one) if isinstance(one, list) else set(one.split("/")) if one else set() for one in labels]


def for_some_labels(rng, labels, sides):
    named = sorted(set().union(*lists_of(labels)))[:2]
    return {side: dict.fromkeys(named, one) for side, one in sides.items()} if rng.random() < 0.4 else sides


def random_slots(rng, n):
    labels = [rng.sample("abcd", rng.choice([0, 1, 1, 2, 2, 3])) for _ in range(n - 1)] + [["a", "b"]]
    slots = {slot: rng.choice([0, 1, 1, 2]) for slot in sorted(set().union(*labels))[: rng.randint(1, 4)]}
    return bf.Slots([one if rng.random() < 0.5 else "/".join(one) for one in labels], slots)


def random_rule(rng, n):
    kind = rng.choice(KINDS)
    if kind == "slots":
        return random_slots(rng, n)
    if kind == "distinct":
        return bf.Distinct(
            random_labels(rng, n), each=rng.choice([1, 1, 2, 3]), **limits(rng, lambda: rng.randint(0, 2))
        )
    if kind == "total by":
        (_, amounts, convert), labels = numbers(rng, n, rng.choice([0, -6]), 9), random_labels(rng, n)
        sides = rng.choice([{"at_most": convert(rng.randint(0, 15))}, limits(rng, lambda: convert(rng.randint(-3, 9)))])
        return bf.Total(amounts, by=labels, **for_some_labels(rng, labels, sides))
    if kind == "linear":
        rows = [numbers(rng, n, -6, 9) for _ in range(rng.randint(1, 3))]
        reached = [convert(sum(k for k in whole if rng.random() < 0.5)) for whole, _, convert in rows]
        return bf.Linear([row for _, row, _ in rows], **{rng.choice(["at_least", "at_most", "at_most"]): reached})
    if kind == "alternatives":
        return bf.Requires([(rng.randrange(n), rng.choices(range(n), k=rng.randint(0, 3))) for _ in range(2)])
    if kind == "count":
        return bf.Count(**limits(rng, lambda: rng.randint(0, n)))
    if kind == "groups":
        labels = random_labels(rng, n)
        return bf.Groups(labels, **for_some_labels(rng, labels, limits(rng, lambda: rng.choice([0, 1, 1, 1, 2]))))
    if kind == "total":
        whole, amounts, convert = numbers(rng, n, rng.choice([0, -6]), 9)
        return bf.Total(amounts, **limits(rng, lambda: convert(sum(k for k in whole if rng.random() < 0.5))))
    if kind in ("include", "exclude"):
        return (bf.Include if kind == "include" else bf.Exclude)([rng.randrange(n)])
    pairs = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(1, n))]
    return bf.Conflicts(pairs) if kind == "conflicts" else bf.Requires(pairs)


def random_problem(seed):
    """The arguments of an Instance, with at most a few thousand selections."""
    rng = Random(seed)
    with_quantity = rng.random() < 0.5
    n = rng.randint(1, 5 if with_quantity else 8)
    problem = {
        "values": numbers(rng, n, rng.choice([1, 0, -5]), rng.choice([3, 30]))[1],
        "minimize": rng.random() < 0.3,
    }
    problem["rules"] = [random_rule(rng, n) for _ in range(rng.choice([0, 1, 1, 2, 2, 3]))]
    rows = [numbers(rng, n, rng.choice([0, 3]), 9) for _ in range(rng.choice([0, 1, 1, 1, 2]) or not problem["rules"])]
    if rows:
        problem["weights"] = [row for _, row, _ in rows]
        if rng.random() < 0.35:
            problem["knapsacks"] = [[unit(rng.randint(0, 10)) for *_, unit in rows] for _ in range(rng.randint(1, 3))]
        else:
            problem["capacity"] = [unit(rng.randint(0, 4 * n)) for *_, unit in rows]
    if with_quantity:
        heavy = [bool(rows) and rows[0][0][item] >= 5 for item in range(n)]
        problem["quantity"] = [rng.choice([0, 1, 2, 3, math.inf if heavy[item] else 2]) for item in range(n)]
    return problem


def total(column, counts):
    return sum((exactly(one) * int(count) for one, count in zip(column, counts, strict=True) if count), Fraction())


def keeps(rule, counts):
    def within(number, label=None):
        sides = [
            one.get(label) if isinstance(one, dict) else one for one in (rule.at_least, rule.at_most, rule.exactly)
        ]
        tests = (number.__ge__, number.__le__, number.__eq__)
        return all(test(exactly(one)) for test, one in zip(tests, sides, strict=True) if one is not None)

    def by_label(labels, amounts):
        lists = lists_of(labels)
        return {
            label: total(amounts, [count * (label in one) for count, one in zip(counts, lists, strict=True)])
            for label in set().union(*lists)
        }

    if isinstance(rule, bf.Linear):
        return all(
            sign * total(row.tolist(), counts) <= sign * exactly(limit)
            for sign, sides in ((1, rule.at_most), (-1, rule.at_least))
            for row, limit in (() if sides is None else zip(rule.matrix, sides, strict=True))
        )
    if isinstance(rule, bf.Slots):
        copies = [one for one, count in zip(lists_of(rule.labels), counts, strict=True) for _ in range(count)]
        return len(copies) == sum(rule.slots.values()) and can_fill(copies, Counter(rule.slots))
    if isinstance(rule, bf.Distinct):
        return within(Fraction(sum(one >= rule.each for one in by_label(rule.labels, [1] * len(counts)).values())))
    if isinstance(rule, bf.Groups):
        return all(within(number, label) for label, number in by_label(rule.labels, [1] * len(counts)).items())
    if isinstance(rule, bf.Total) and rule.by is not None:
        return all(within(number, label) for label, number in by_label(rule.by, rule.amounts).items())
    if isinstance(rule, bf.Count | bf.Total):
        return within(total(rule.amounts if isinstance(rule, bf.Total) else [1] * len(counts), counts))
    if isinstance(rule, bf.Include | bf.Exclude):
        return all((counts[item] > 0) == isinstance(rule, bf.Include) for item in rule.items)
    if isinstance(rule, bf.Conflicts):
        return not any(counts[a] and counts[b] for a, b in rule.pairs)
    return all(not counts[a] or any(counts[one] for one in (b if isinstance(b, tuple) else [b])) for a, b in rule.pairs)


def can_fill(copies, places):
    return not copies or any(places[slot] and can_fill(copies[1:], places - Counter([slot])) for slot in copies[0])


def can_be_placed(columns, rooms):
    if not columns:
        return True
    for index, room in enumerate(rooms):
        left = tuple(space - weight for space, weight in zip(room, columns[0], strict=True))
        if min(left) >= 0 and can_be_placed(columns[1:], [*rooms[:index], left, *rooms[index + 1 :]]):
            return True
    return False


def all_selections(problem):
    """The value of each feasible selection, by its counts."""
    n, weights = len(problem["values"]), [list(map(exactly, row)) for row in problem.get("weights", [])]
    rooms = [tuple(map(exactly, one)) for one in problem.get("knapsacks") or [problem.get("capacity", [])]]
    most = [6 if copies == math.inf else copies for copies in problem.get("quantity", [1] * n)]
    found = {}
    for counts in itertools.product(*(range(copies + 1) for copies in most)):
        if all(total(row, counts) <= sum(room[k] for room in rooms) for k, row in enumerate(weights)):
            columns = [tuple(row[item] for row in weights) for item in range(n) for _ in range(counts[item])]
            kept = all(keeps(rule, counts) for rule in problem["rules"])
            if kept and (len(rooms) == 1 or can_be_placed(sorted(columns, reverse=True), rooms)):
                found[counts] = total(problem["values"], counts)
    return found


def check_general(result, problem, selections, best):
    """Everything that a result promises; `best` is the value that its bound must cover."""
    counts, sign = tuple(result.counts.tolist()), -1 if problem["minimize"] else 1
    assert counts in selections and exactly(result.value) == selections[counts]
    assert (
        result.x.tolist() == [count > 0 for count in counts]
        and result.items.tolist() == np.flatnonzero(counts).tolist()
    )
    assert sign * exactly(result.bound) >= max(sign * best, sign * selections[counts])
    assert result.optimal == (result.bound == result.value) == (result.gap == 0)
    assert [exactly(one) for one in result.weight] == [total(row, counts) for row in problem.get("weights", [])] or any(
        isinstance(one, float) for one in result.weight
    )
    found = [sign * step.value for step in result.history]
    assert found == sorted(set(found)) and result.history[-1].value == result.value
    if "knapsacks" not in problem:
        assert result.knapsacks is None and result.contents is None
        return
    placed = [np.bincount(items, minlength=len(counts)) for items in result.knapsacks]
    assert tuple(np.sum(placed, axis=0).tolist()) == counts
    assert result.contents == tuple(Counter(items.tolist()) for items in result.knapsacks)
    for inside, capacities in zip(placed, problem["knapsacks"], strict=True):
        assert all(total(row, inside) <= exactly(one) for row, one in zip(problem["weights"], capacities, strict=True))
