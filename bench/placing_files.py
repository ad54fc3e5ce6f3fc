"""The public files for assignment and bin packing, as a user would state them."""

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


def placing_set(instances: Path, name: str, half: str) -> list[tuple[str, Problem, int]]:
    """Each file's name, its problem and its record."""
    with open(instances / name / "values.csv", newline="") as file:
        rows = [row for number, row in enumerate(csv.DictReader(file)) if number % 4 in HALVES[half]]
    reader = {"assignment": _assignment, "bins": _bins}[name]
    return [(row["file"], reader(text_of(instances / name / row["file"])), int(row["value"])) for row in rows]
