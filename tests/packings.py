"""Small random problems for `pack` and `balance`, and their answers by brute force, apart from the package."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product

from general import numbers
from oracles import exactly

import bmhs_fast as bf


def labels(rng, n, count, gaps=0.2):
    return [None if rng.random() < gaps else "abcd"[rng.randrange(count)] for _ in range(n)]


def random_rule(rng, n):
    kind = rng.choice(["count", "groups", "lists", "total", "total by", "distinct", "conflicts", "conflicts"])
    if kind == "count":
        return bf.Count(at_most=rng.randint(1, 4))
    if kind == "groups":
        given = labels(rng, n, 3)
        some = {label: rng.randint(1, 2) for label in given[:2] if label}
        return bf.Groups(given, at_most=some if some and rng.random() < 0.4 else rng.randint(1, 2))
    if kind == "lists":
        lists = [rng.sample("abcd", rng.randint(0, 2)) for _ in range(n)]
        return rng.choice([bf.Groups(lists, at_most=2), bf.Distinct(lists, at_most=rng.randint(2, 3))])
    if kind == "distinct":
        return bf.Distinct(
            labels(rng, n, 4), each=rng.choice([1, 1, 2]), at_most=rng.randint(0, 4) // 2 or rng.randint(0, 1)
        )
    if kind == "conflicts":
        return bf.Conflicts([rng.sample(range(n), 2) for _ in range(rng.randint(1, n))] if n > 1 else [])
    _, amounts, unit = numbers(rng, n, 0, 9)
    return bf.Total(amounts, at_most=unit(rng.randint(8, 20)), by=labels(rng, n, 2) if kind == "total by" else None)


def _some(rng, chance, **keywords):
    return {name: make() for name, make in keywords.items() if rng.random() < chance}


def _shared_keywords(rng, n, chance):
    return _some(
        rng,
        chance,
        keep_together=lambda: labels(rng, n, 2, 0.7),
        each_bin=lambda: [random_rule(rng, n) for _ in range(rng.randint(1, 2))],
    ) | ({"quantity": [rng.randint(0, 3) for _ in range(n)]} if n < 4 else {})


def random_packing(rng):
    n, size, chance = rng.randint(1, 7), rng.choice([12, 30]), rng.choice([0.2, 0.5])
    rows = [
        numbers(rng, n, rng.choice([0, 2]), rng.choice([size // 3, size // 2])) for _ in range(rng.choice([1, 1, 2]))
    ]
    problem = {"weights": [row for _, row, _ in rows], "capacity": [unit(size) for *_, unit in rows]}
    if rng.random() < 0.6:
        cost = rng.choice([lambda: None, lambda: rng.randint(0, 9), lambda: rng.randint(10, 99) / 10])
        problem["capacity"] = [
            bf.Bin(
                [unit(rng.randint(size // 3 if at else size // 2, size)) for *_, unit in rows],
                cost(),
                rng.choice([math.inf, math.inf, 0, 1, 2, 3]),
                only=[rng.random() < 0.7 for _ in range(n)] if rng.random() < chance / 2 else None,
            )
            for at in range(rng.randint(1, 3))
        ]
    more = _some(
        rng, chance, kerf=lambda: rows[0][2](1), separate_by=lambda: labels(rng, n, 3), prefer_offcut=lambda: True
    )
    return problem | more | _shared_keywords(rng, n, chance)


def random_balancing(rng):
    n, bins = rng.randint(1, 7), rng.randint(1, 4)
    problem = {"weights": numbers(rng, n, 0, rng.choice([9, 1000]))[1]} | _shared_keywords(
        rng, n, rng.choice([0.2, 0.6])
    )
    if rng.random() < 0.3:
        side = rng.choice(["at_least", "at_least", "exactly"])
        least = max(0, sum(copies_of(problem)) // bins - rng.choice([0, 0, 0, 1, -1]))
        problem["each_bin"] = [*problem.get("each_bin", []), bf.Count(**{side: least})]
    if rng.random() < 0.5:
        return problem | {"bins": bins}
    return problem | {"speeds": [rng.choice([1, 1, 2, 3, 0.7, 1.5]) for _ in range(bins)]}


def copies_of(problem):
    weights = problem["weights"]
    return problem.get("quantity", [1] * len(weights[0] if "capacity" in problem else weights))


def _listed(label):
    return label if isinstance(label, list) else [] if label is None else [label]


def _sums(given, amounts, inside):
    sums = Counter()
    for label, amount, copies in zip(given, amounts, inside, strict=True):
        sums.update({one: exactly(amount) * copies for one in _listed(label)})
    return sums


def keeps(rule, inside):
    """`inside` has the copies of each item in one bin."""
    ones = [1] * len(inside)
    if isinstance(rule, bf.Conflicts):
        return not any(inside[one] and inside[other] for one, other in rule.pairs)
    if isinstance(rule, bf.Count):
        most = math.inf if rule.at_most is None else rule.at_most
        return (rule.at_least or 0) <= sum(inside) <= most and rule.exactly in (None, sum(inside))
    if isinstance(rule, bf.Distinct):
        return sum(count >= rule.each for count in _sums(rule.labels, ones, inside).values()) <= rule.at_most
    sums = (
        _sums(rule.labels, ones, inside)
        if isinstance(rule, bf.Groups)
        else _sums(rule.by or ones, rule.amounts.tolist(), inside)
    )
    limits = rule.at_most if isinstance(rule.at_most, dict) else dict.fromkeys(sums, rule.at_most)
    return all(sums[label] <= exactly(limit) for label, limit in limits.items())


def may_share(problem, inside):
    held = [item for item, copies in enumerate(inside) if copies]
    if "separate_by" in problem and len({problem["separate_by"][item] for item in held} - {None}) > 1:
        return False
    sets = problem.get("keep_together", [None] * len(inside))
    present = {sets[item] for item in held} - {None}
    if any(
        label in present and copies < wanted
        for label, copies, wanted in zip(sets, inside, copies_of(problem), strict=True)
    ):
        return False
    return all(keeps(rule, inside) for rule in problem.get("each_bin", []))


def load_of(row, inside):
    return sum(exactly(weight) * copies for weight, copies in zip(row, inside, strict=True))


def types_of(problem):
    given = problem["capacity"]
    return given if isinstance(given[0], bf.Bin) else [bf.Bin(given, 1)]


def cost_of(one):
    return exactly(one.capacity[0] if one.cost is None else one.cost)


def leftover(problem, one, inside):
    """After one more cut; None if a bin of this type cannot hold them."""
    kerf = exactly(problem.get("kerf", 0))
    rooms = [exactly(limit) - load_of(row, inside) for row, limit in zip(problem["weights"], one.capacity, strict=True)]
    rooms[0] -= kerf * (sum(inside) - 1)
    is_allowed = one.only is None or all(item in one.only for item, copies in enumerate(inside) if copies)
    return max(0, rooms[0] - kerf) if is_allowed and min(rooms) >= 0 and may_share(problem, inside) else None


def _parts(left):
    return product(*(range(copies + 1) for copies in left))


def _without(left, inside):
    return tuple(copies - taken for copies, taken in zip(left, inside, strict=True))


def best_packing(problem):
    """The least cost, and the largest leftover at that cost, negated; None if there is no packing."""
    types = types_of(problem)
    fillings = {
        (inside, kind): rest
        for inside in _parts(copies_of(problem))
        for kind, one in enumerate(types)
        if any(inside) and (rest := leftover(problem, one, inside)) is not None
    }

    @cache
    def best(left, supply):
        first = next((item for item, copies in enumerate(left) if copies), None)
        if first is None:
            return Fraction(0), Fraction(0)
        found = []
        for inside, kind in product(_parts(left), range(len(types))):
            if inside[first] and supply[kind] and (inside, kind) in fillings:
                others = best(_without(left, inside), _without(supply, [at == kind for at in range(len(types))]))
                if others is not None:
                    found.append((others[0] + cost_of(types[kind]), min(others[1], -fillings[inside, kind])))
        return min(found, default=None)

    return best(tuple(copies_of(problem)), tuple(one.available for one in types))


def speeds_of(problem):
    return list(map(exactly, problem.get("speeds") or [1] * problem["bins"]))


def best_balance(problem):
    """The least time; infinite if there is no way."""
    speeds = speeds_of(problem)
    loads = {
        inside: load_of(problem["weights"], inside)
        for inside in _parts(copies_of(problem))
        if may_share(problem, inside)
    }

    @cache
    def best(left, at):
        if at == len(speeds):
            return math.inf if any(left) else 0
        choices = (inside for inside in _parts(left) if inside in loads)
        return min(
            (max(loads[inside] / speeds[at], best(_without(left, inside), at + 1)) for inside in choices),
            default=math.inf,
        )

    return best(tuple(copies_of(problem)), 0)


def bins_in(result):
    """The copies of each item in each bin."""
    return [tuple(inside.get(item, 0) for item in range(len(result.x))) for inside in result.contents]


def checked_packing(problem, result):
    """Its cost and its largest leftover."""
    types, bins = types_of(problem), bins_in(result)
    rests = [leftover(problem, types[kind], inside) for kind, inside in zip(result.bin_types, bins, strict=True)]
    assert None not in rests and all(map(any, bins)) and result.bin_count == len(bins)
    assert [sum(inside[item] for inside in bins) for item in range(len(result.x))] == list(copies_of(problem))
    assert all(result.bin_types.count(kind) <= one.available for kind, one in enumerate(types))
    return sum(cost_of(types[kind]) for kind in result.bin_types), max(rests, default=0)


def checked_balance(problem, result):
    """Its time."""
    bins = bins_in(result)
    assert all(may_share(problem, inside) for inside in bins)
    assert list(map(sum, zip(*bins, strict=True))) == list(copies_of(problem))
    return max(
        load_of(problem["weights"], inside) / speed for inside, speed in zip(bins, speeds_of(problem), strict=True)
    )
