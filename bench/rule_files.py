"""The public files with conflicts, requirements and demands, as a user would state them."""

import csv
import gzip
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import bmhs_fast as bf

Problem = dict[str, Any]  # the arguments of `solve`


def numbers_in(text: str) -> Any:
    return np.array(re.findall(r"-?\d+", text), np.int64)


def _hifi(text: str) -> Problem:
    numbers = numbers_in(text)
    n, _, capacity = numbers[:3]
    values, weights, pairs = np.split(numbers[3:], [n, 2 * n])
    rules = [bf.Conflicts(pairs.reshape(-1, 2) - 1)]
    return {"values": values, "weights": weights, "capacity": capacity, "rules": rules}


def _bettinelli(text: str) -> Problem:
    numbers = numbers_in(text)
    n, capacity = numbers[:2]
    (_, values, weights), pairs = numbers[2 : 2 + 3 * n].reshape(n, 3).T, numbers[2 + 3 * n :].reshape(-1, 2)
    return {"values": values, "weights": weights, "capacity": capacity, "rules": [bf.Conflicts(pairs)]}


def _set_union(text: str) -> Problem:
    """The elements follow the items, with a weight and no value."""
    head, values, weights, needs = map(numbers_in, re.split(r"(?im)^\s*(?:the|relation) .*$", text))
    items, elements, capacity = head
    pairs = np.argwhere(needs.reshape(items, elements)) + np.array([0, items])
    values, weights = np.pad(values, (0, elements)), np.pad(weights, (items, 0))
    return {"values": values, "weights": weights, "capacity": capacity, "rules": [bf.Requires(pairs)]}


def _demands(text: str) -> Problem:
    numbers = numbers_in(text)
    n, m, q, _ = numbers[:4]
    values, weights, capacities, amounts, minimums = np.split(numbers[4:], np.cumsum([n, m * n, m, q * n]))
    rules = [bf.Total(row, at_least=least) for row, least in zip(amounts.reshape(q, n), minimums, strict=True)]
    return {"values": values, "weights": weights.reshape(m, n), "capacity": capacities, "rules": rules}


READERS: dict[str, Callable[[str], Problem]] = {
    "conflicts-hifi": _hifi,
    "conflicts-bettinelli": _bettinelli,
    "set-union": _set_union,
    "demands": _demands,
}
# The files of a set, in the order of its values.csv, go to the halves in this pattern. Sets list their files in pairs
# that differ in one trait, so plain turns would leave that trait to one half.
HALVES = {"tuning": (0, 3), "held-out": (1, 2), "all": (0, 1, 2, 3)}


def rule_set(instances: Path, name: str, half: str) -> list[tuple[str, Problem, int]]:
    """Each file's name, its problem and its record."""
    with open(instances / name / "values.csv", newline="") as file:
        rows = [row for number, row in enumerate(csv.DictReader(file)) if number % 4 in HALVES[half]]
    return [(row["file"], READERS[name](text_of(instances / name / row["file"])), int(row["value"])) for row in rows]


def text_of(path: Path) -> str:
    return (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()


def mixtures(problem: Problem) -> dict[str, Problem]:
    """A problem with one capacity, with each of several further conditions, which are drawn from a fixed seed."""
    n, weights, capacity = len(problem["values"]), problem["weights"], problem["capacity"]
    draw = np.random.default_rng(1)
    count = len(bf.solve(**problem, method="bmhs+", iterations=20_000, seed=1).items)
    others = [draw.permutation(weights) for _ in range(4)]
    tight = [int(0.7 * count * weights.mean())] * len(others)

    def with_rule(rule: Any) -> Problem:
        return problem | {"rules": [*problem["rules"], rule]}

    return {
        "small groups": with_rule(bf.Groups(draw.integers(0, n // 8, n), at_most=1)),
        "large groups": with_rule(bf.Groups(draw.integers(0, max(2, count // 4), n), at_most=3)),
        "one of each": with_rule(bf.Groups(draw.integers(0, max(2, 2 * count // 3), n), exactly=1)),
        "a count": with_rule(bf.Count(exactly=4 * count // 5)),
        "five constraints": problem | {"weights": np.array([weights, *others]), "capacity": [capacity, *tight]},
        "quantities": problem | {"quantity": draw.integers(1, 6, n), "capacity": 2 * capacity},
    }
