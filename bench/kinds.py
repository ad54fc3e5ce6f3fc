"""One catalogue of every kind of problem that the scripts measure, for the questions that are asked of all of them."""

import argparse
import math
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import packing_cases
from common import instance_set
from general_files import READERS as GENERAL_READERS
from general_files import general_set
from milp import arguments_of
from mixtures import MIXTURES, alternatives
from placing_files import placing_set
from portfolios import with_bonuses
from rule_files import HALVES, READERS, Problem, mixtures, rule_set

import bmhs_fast as bf


class Case(NamedTuple):
    call: str  # "solve", "top", "pack" or "balance"
    arguments: Problem

    def run(self, **options: object) -> list[bf.Result]:
        """The results, of which there are none if the run found no selection."""
        try:
            outcome = getattr(bf, self.call)(**self.arguments, **options)
        except bf.NoSelection:
            return []
        return outcome if self.call == "top" else [outcome]


class Source(NamedTuple):
    """Where the problems come from. The two halves share no file and no seed."""

    instances: Path
    half: str

    @property
    def seeds(self) -> range:
        return range(1, 4) if self.half == "tuning" else range(9101, 9104)


class Outcome(NamedTuple):
    score: float  # the mean value, negated where less is better; -inf without a selection
    proven: bool
    seconds: float


def outcome_of(case: Case, results: list[bf.Result]) -> Outcome:
    """A selection that `top` has not found counts as worthless."""
    if not results:
        return Outcome(-math.inf, False, math.inf)
    instance = case.arguments.get("values", case.arguments.get("instance"))
    minimize = (
        case.call in ("pack", "balance") or case.arguments.get("minimize") or getattr(instance, "minimize", False)
    )
    mean = sum(result.value for result in results) / case.arguments.get("k", 1)
    return Outcome(-mean if minimize else mean, all(result.optimal for result in results), results[-1].runtime)


def loss(outcome: Outcome, best: Outcome) -> float:
    """As a share of the better score."""
    if outcome.score == best.score:
        return 0
    return min(1, (best.score - outcome.score) / max(abs(best.score), 1))


def solving(instance: bf.Instance) -> Case:
    return Case("solve", {"values": instance})


def generated(kind: str, items: int, number: int | None, source: Source) -> Iterator[Case]:
    for seed in source.seeds:
        yield solving(bf.generate(kind, items, seed=seed, constraints=number))


def files(folder: str, step: int, source: Source) -> Iterator[Case]:
    first = 0 if source.half == "tuning" else step // 2
    for instance, _ in instance_set(source.instances, folder)[first::step]:
        yield solving(instance)


def with_rules(name: str, step: int, source: Source) -> Iterator[Case]:
    for _, problem, _ in rule_set(source.instances, name, source.half)[::step]:
        yield Case("solve", problem)


def conflicts_and_more(source: Source) -> Iterator[Case]:
    _, problem, _ = rule_set(source.instances, "conflicts-hifi", source.half)[0]
    for mixture in mixtures(problem).values():
        yield Case("solve", mixture)


def placings(name: str, call: str, source: Source) -> Iterator[Case]:
    for _, problem, _ in placing_set(source.instances, name, source.half):
        yield Case(call, problem)


def with_pairs(problem: Problem, count: int, seed: int) -> Problem:
    """With conflicts between items of a good selection, so that each of them costs something."""
    taken = bf.solve(**problem, iterations=2000).items
    pairs = np.random.default_rng(seed).choice(taken, (count, 2), replace=False)
    return problem | {"rules": [*problem["rules"], bf.Conflicts(pairs)]}


def assignments_with_conflicts(source: Source) -> Iterator[Case]:
    for _, problem, _ in placing_set(source.instances, "assignment", source.half)[1::2]:
        yield Case("solve", with_pairs(problem, 6, source.seeds[0]))


def groups_with_conflicts(source: Source) -> Iterator[Case]:
    for seed in source.seeds:
        stated = bf.generate("one-of-each", 10_000, seed=seed)
        problem = {"values": stated.values, "weights": stated.weights, "capacity": stated.capacity}
        yield Case("solve", with_pairs(problem | {"rules": stated.rules}, 3, seed))


def correlated_with_pairs(source: Source) -> Iterator[Case]:
    """Pairs that overlap, so that they are no groups."""
    for seed in source.seeds:
        stated = bf.generate("strongly-correlated", 5000, seed=seed)
        a, b, c, d = np.random.default_rng(seed).choice(bf.solve(stated).items, 4, replace=False)
        yield solving(stated.replace(rules=[bf.Conflicts([(a, b), (b, c)]), bf.Requires([(d, a)])]))


def general_models(name: str, source: Source) -> Iterator[Case]:
    for _, task, _ in general_set(source.instances, name, source.half):
        yield Case("solve", arguments_of(task))


def mixture(name: str, source: Source) -> Iterator[Case]:
    for seed in source.seeds:
        yield Case("solve", arguments_of(MIXTURES[name](np.random.default_rng(seed))))


def large_alternatives(source: Source) -> Iterator[Case]:
    for seed in source.seeds:
        yield Case("solve", arguments_of(alternatives(np.random.default_rng(seed), 20_000)))


def departments(seed: int) -> dict[str, Problem]:
    """10,000 projects in 100 departments, each with 20% to 50% of what it asks for, and 90% of that for all."""
    draw = np.random.default_rng(seed)
    cost = draw.integers(1000, 100_000, 10_000)
    department = draw.integers(0, 100, 10_000)
    each = (np.bincount(department, cost) * draw.uniform(0.2, 0.5, 100)).astype(int)
    values = {
        "Unrelated to cost": draw.integers(1, 1000, len(cost)),
        "Cost, give or take 20%": (cost * draw.uniform(0.8, 1.2, len(cost))).astype(int),
        "Cost plus a fixed sum": cost + 10_000,
        "Cost": cost,
    }
    rules = [bf.Total(cost, by=department, at_most=dict(enumerate(each)))]
    limits = {"weights": cost, "capacity": int(0.9 * each.sum()), "rules": rules}
    return {name: {"values": value} | limits for name, value in values.items()}


def budgets(source: Source) -> Iterator[Case]:
    for problem in departments(source.seeds[0]).values():
        yield Case("solve", problem)


def trucks(items: int, count: int, rows: int, source: Source) -> Iterator[Case]:
    """Unequal knapsacks that hold about half of the items."""
    for seed in source.seeds:
        yield Case("solve", packing_cases.trucks(seed, items, count, rows))


def quadratic_knapsacks(source: Source) -> Iterator[Case]:
    for number, path in enumerate(sorted((source.instances / "quadratic").glob("jeu*"))):
        if number % 4 in HALVES[source.half]:
            yield Case("solve", with_bonuses(path))


def trucks_with_rules(source: Source) -> Iterator[Case]:
    """Exactly three items of each of twelve customers, which makes a selection that fits only in part worthless."""
    for case in trucks(80, 16, 2, source):
        rules = [bf.Groups(np.arange(80) % 12, exactly=3)]
        yield Case("solve", case.arguments | {"rules": rules})


def ranges(source: Source) -> Iterator[Case]:
    """One total between two limits: the most value, and the least."""
    for seed in source.seeds:
        stated = bf.generate("strongly-correlated", 2000, seed=seed, data_range=10**5)
        rules = [bf.Total(stated.weights, at_least=int(0.9 * stated.capacity), at_most=stated.capacity)]
        for minimize in (False, True):
            yield Case("solve", {"values": stated.values, "rules": rules, "minimize": minimize})


def by_bmhs_plus(kind: str, items: int, source: Source) -> Iterator[Case]:
    for case in generated(kind, items, None, source):
        yield Case("solve", case.arguments | {"method": "bmhs+"})


def cutting_lists(source: Source) -> Iterator[Case]:
    for seed in source.seeds:
        lengths = np.random.default_rng(seed).integers(500, 5000, 100)
        yield Case("pack", {"weights": lengths, "capacity": 10_000, "quantity": 10**4})


def vector_bins(source: Source) -> Iterator[Case]:
    for seed in source.seeds:
        yield Case("pack", packing_cases.three_rows(seed, 500))


def made(call: str, make: Callable[[int], Problem], source: Source) -> Iterator[Case]:
    for seed in source.seeds:
        yield Case(call, make(seed))


def best_of(kind: str, items: int, number: int | None, options: Problem, source: Source) -> Iterator[Case]:
    for case in generated(kind, items, number, source):
        yield Case("top", {"instance": case.arguments["values"]} | options)


KINDS: dict[str, Callable[[Source], Iterator[Case]]] = {
    "kplib": partial(files, "kplib", 6),
    "jooken": partial(files, "jooken", 6),
    "chu-beasley": partial(files, "check-chu-beasley", 4),
    "glover-kochenberger": partial(files, "glover-kochenberger", 2),
    **{name: partial(with_rules, name, 2 if name == "conflicts-bettinelli" else 1) for name in READERS},
    "conflicts and a further rule": conflicts_and_more,
    "assignment": partial(placings, "assignment", "solve"),
    "assignment with conflicts": assignments_with_conflicts,
    "bins": partial(placings, "bins", "pack"),
    **{name: partial(placings, name, "pack") for name in ("vector-bins", "bin-sizes", "bins-conflicts")},
    "cutting-stock": partial(placings, "cutting-stock", "pack"),
    "balance": partial(placings, "balance", "balance"),
    "workshop": partial(made, "pack", packing_cases.workshop),
    "10,000 items, 3 constraints": partial(made, "pack", packing_cases.three_rows),
    "two or three to a bin": partial(made, "pack", packing_cases.thirds),
    "100,000 timings": partial(
        made, "balance", partial(packing_cases.timings, count=10**5, bins=40_000, spread="uniform")
    ),
    "bins with quantities": cutting_lists,
    "bins, 3 constraints": vector_bins,
    "12 items": partial(generated, "chu-beasley", 12, 2),
    "30 items, 40 constraints": partial(generated, "chu-beasley", 30, 40),
    "correlated, with pairs": correlated_with_pairs,
    **{name: partial(general_models, name) for name in GENERAL_READERS},
    **{name: partial(mixture, name) for name in ("medians", "shifts", "rosters", "lot sizes")},
    "20,000 alternatives": large_alternatives,
    "quantities": partial(generated, "quantities", 10_000, None),
    "unlimited": partial(generated, "unlimited", 1000, None),
    "one of each": partial(generated, "one-of-each", 10_000, None),
    "one of each with conflicts": groups_with_conflicts,
    "one of each, 5 limits": partial(generated, "one-of-each", 1000, 5),
    "squad": partial(generated, "squad", 600, None),
    "budgets": budgets,
    "cover": partial(generated, "cover", 200, None),
    "exact sum": partial(generated, "exact-sum", 60, None),
    "range": ranges,
    "sparse conflicts": partial(generated, "conflicts", 300, None),
    "many conflicts": partial(generated, "many-conflicts", 500, None),
    "50,000 conflicts": partial(generated, "conflicts", 50_000, 50_000),
    "requirements": partial(generated, "requirements", 500, None),
    "50,000 requirements": partial(generated, "requirements", 50_000, 50_000),
    "bookings": partial(generated, "bookings", 400, None),
    "bookings by bmhs+": partial(by_bmhs_plus, "bookings", 400),
    "5 knapsacks": partial(generated, "knapsacks", 60, 5),
    "10 knapsacks": partial(generated, "knapsacks", 1000, 10),
    "12 small knapsacks": partial(generated, "knapsacks", 40, 12),
    "40 small knapsacks": partial(generated, "knapsacks", 120, 40),
    "quadratic knapsacks": quadratic_knapsacks,
    "10 trucks": partial(trucks, 100, 10, 2),
    "16 trucks with rules": trucks_with_rules,
    "1,000 trucks": partial(trucks, 10_000, 1000, 2),
    "top of squads": partial(best_of, "squad", 600, None, {"k": 100}),
    "top of varied squads": partial(best_of, "squad", 600, None, {"k": 30, "differ_by": 3}),
    "top of 20,000 items": partial(best_of, "uncorrelated", 20_000, None, {"k": 50}),
    "top of 10 constraints": partial(best_of, "chu-beasley", 100, 10, {"k": 5}),
}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--half", choices=list(HALVES)[:2], default="held-out")
    parser.add_argument("--kinds", nargs="+", default=[""], help="those whose names start so")


def chosen_kinds(given: argparse.Namespace) -> Iterator[tuple[str, list[Case]]]:
    source = Source(given.instances, given.half)
    for name, cases in KINDS.items():
        if name.startswith(tuple(given.kinds)):
            yield name, list(cases(source))
