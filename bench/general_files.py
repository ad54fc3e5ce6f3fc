"""The public sets of general models, each as an integer programme."""

import csv
import gzip
import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from milp import Programme
from mixtures import Builder
from ortools.linear_solver.python import model_builder
from rule_files import HALVES


def _numbers(text: str) -> Iterator[int]:
    return (int(float(word)) for word in re.findall(r"-?[\d.]+", text))


def _next(numbers: Iterator[int], count: int) -> Any:
    return np.fromiter(numbers, np.int64, count)


def _covering(text: str) -> Programme:
    numbers = _numbers(text)
    rows, columns = _next(numbers, 2)
    model = Builder(minimize=True)
    sets = model.variables(_next(numbers, columns))
    for _ in range(rows):
        model.row(sets[_next(numbers, next(numbers)) - 1], low=1)
    return model.programme()


def _facilities(text: str) -> Programme:
    numbers = _numbers(text)
    sites, customers = _next(numbers, 2)
    capacities, opening_costs = _next(numbers, 2 * sites).reshape(-1, 2).T
    demands = _next(numbers, customers)
    model = Builder(minimize=True)
    serves = model.variables(_next(numbers, sites * customers).reshape(sites, customers))
    is_open = model.variables(opening_costs)
    model.rows(serves.T, low=1, high=1)
    model.rows(serves, demands, high=capacities)
    model.requires(serves, is_open[:, None])
    return model.programme()


def _next_release(text: str) -> Programme:
    """A customer pays if all their features are built. The budget is 30% of all costs."""
    numbers = _numbers(text)
    costs = np.concatenate([_next(numbers, next(numbers)) for _ in range(next(numbers))])
    model = Builder()
    features = model.variables(np.zeros_like(costs))
    model.row(features, costs, high=int(0.3 * costs.sum()))
    earlier, later = _next(numbers, 2 * next(numbers)).reshape(-1, 2).T - 1
    model.requires(features[later], features[earlier])
    for _ in range(next(numbers)):
        customer = model.variables([next(numbers)])
        model.requires(customer, features[np.unique(_next(numbers, next(numbers))) - 1])
    return model.programme()


def _miplib(text: str) -> Programme:
    """OR-Tools reads the file. All numbers in these are whole."""
    read = model_builder.Model()
    if not read.import_from_mps_string(text):
        raise ValueError("OR-Tools cannot read the model")
    parts = read.export_to_proto()
    model = Builder(minimize=not parts.maximize)
    costs = [_whole(one.objective_coefficient) for one in parts.variable]
    x = model.variables(costs, [_whole(one.upper_bound) for one in parts.variable])
    for row in parts.constraint:
        model.row(x[list(row.var_index)], list(map(_whole, row.coefficient)), row.lower_bound, row.upper_bound)
    return model.programme()


def _whole(number: float) -> int:
    if not math.isfinite(number) or number != int(number):
        raise ValueError(f"{number} is no whole number")
    return int(number)


READERS: dict[str, Callable[[str], Programme]] = {
    "covering": _covering,
    "facilities": _facilities,
    "next-release": _next_release,
    "miplib": _miplib,
}


def general_set(instances: Path, name: str, half: str) -> list[tuple[str, Programme, int]]:
    """Each file's name, its programme, and its optimum or record."""
    with open(instances / name / "values.csv", newline="") as file:
        rows = [row for number, row in enumerate(csv.DictReader(file)) if number % 4 in HALVES[half]]
    found = []
    for row in rows:
        data = (instances / name / row["file"]).read_bytes()
        text = (gzip.decompress(data) if row["file"].endswith(".gz") else data).decode()
        found.append((row["file"].split(".")[0], READERS[name](text), int(row["value"])))
    return found
