"""The public files for assignment, bin packing and balancing, as a user would state them."""

import csv
from pathlib import Path

import numpy as np
from rule_files import HALVES, Problem, numbers_in, text_of

import bmhs_fast as bf


def _assignment(text: str) -> Problem:
    """A row for each agent and job."""
    numbers = numbers_in(text)
    agents, jobs = numbers[:2]
    costs, sizes, capacities = np.split(numbers[2:], [agents * jobs, 2 * agents * jobs])
    agent, job = np.divmod(np.arange(agents * jobs), jobs)
    rules = [bf.Groups(job, exactly=1), bf.Total(sizes, by=agent, at_most=dict(enumerate(capacities)))]
    return {"values": costs, "rules": rules, "minimize": True}


def _bins(text: str) -> Problem:
    numbers = numbers_in(text)
    return {"weights": numbers[2:], "capacity": int(numbers[1])}


def _vector_bins(text: str) -> Problem:
    """Two files of triplets have a few weights below zero. Those count as zero, which costs a bin over the record."""
    numbers = np.maximum(0, numbers_in(text))
    rows = numbers[0]
    items = numbers[rows + 2 :].reshape(-1, rows + 1)
    return {"weights": items.T[:rows], "capacity": numbers[1 : rows + 1].tolist(), "quantity": items[:, rows]}


def _cutting_stock(text: str) -> Problem:
    numbers = numbers_in(text)
    return {"weights": numbers[2::2], "capacity": int(numbers[1]), "quantity": numbers[3::2]}


def _bin_sizes(text: str) -> Problem:
    numbers = numbers_in(text)
    types, _, items = np.split(numbers[1:], [3 * numbers[0], 3 * numbers[0] + 1])
    stock = [bf.Bin(capacity, cost, available) for capacity, available, cost in types.reshape(-1, 3).tolist()]
    return {"weights": items[::2], "capacity": stock, "quantity": items[1::2]}


def _bins_with_conflicts(text: str) -> Problem:
    (_, capacity), *items = (list(map(int, line.split())) for line in text.strip().splitlines())
    pairs = np.array([(item[0] - 1, other - 1) for item in items for other in item[2:]]).reshape(-1, 2)
    return {"weights": np.array([item[1] for item in items]), "capacity": capacity, "each_bin": [bf.Conflicts(pairs)]}


def _balance(text: str) -> Problem:
    numbers = numbers_in(text)
    return {"weights": numbers[2 : 2 + numbers[0]], "bins": int(numbers[1])}


READERS = {
    "assignment": _assignment,
    "bins": _bins,
    "vector-bins": _vector_bins,
    "cutting-stock": _cutting_stock,
    "bin-sizes": _bin_sizes,
    "bins-conflicts": _bins_with_conflicts,
    "balance": _balance,
}


def placing_set(instances: Path, name: str, half: str) -> list[tuple[str, Problem, int]]:
    """Each file's name, its problem and its record."""
    with open(instances / name / "values.csv", newline="") as file:
        rows = [row for number, row in enumerate(csv.DictReader(file)) if number % 4 in HALVES[half]]
    return [(row["file"], READERS[name](text_of(instances / name / row["file"])), int(row["value"])) for row in rows]
