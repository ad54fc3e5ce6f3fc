"""The table with a row for each method on each instance."""

from __future__ import annotations

import statistics
from collections.abc import Sequence

from .journal import Record
from .outcomes import GapTo, Outcomes, Target
from .significance import Names
from .tables import Cell, Table

_COLUMNS = {
    "instance": None,
    "method": None,
    "runs": "",
    "best": ".10g",
    "worst": ".10g",
    "mean": ".2f",
    "std": ".3g",
    "success %": ".0f",
    "time (s)": ".3g",
    "gap %": ".3g",
    "evaluations": ".0f",
    "optimum": ".10g",
    "bound": ".10g",
}


def summary_table(results: Sequence[Outcomes], names: Names, gap_to: GapTo) -> Table:
    rows: list[list[Cell]] = []
    for outcomes in results:
        target = outcomes.target(gap_to)
        goal = outcomes.goal()
        known = [outcomes.bound, None] if outcomes.is_proven else [None, outcomes.bound]
        for method, name in names.items():
            if runs := outcomes.runs[method]:
                rows.append([outcomes.instance, name, *_statistics(runs, target, goal), *known])
    return Table("Results", dict(_COLUMNS), rows)


def _statistics(runs: list[Record], target: Target, goal: Target | None) -> list[Cell]:
    """A run without a selection counts as a failure, with a gap of 100%."""
    values = [record.value for record in runs if record.value is not None]
    success = effort = None
    if goal is not None:
        reached = [at for at in map(goal.first_reached, runs) if at is not None]
        success = 100 * len(reached) / len(runs)
        effort = float(statistics.median(reached)) if reached else None
    best, worst = (pick(values, key=lambda value: target.sign * value, default=None) for pick in (max, min))
    return [
        len(runs),
        best,
        worst if len(values) == len(runs) else None,
        *mean_and_deviation(values),
        success,
        statistics.fmean(record.runtime for record in runs),
        statistics.fmean(target.gap(record.value) for record in runs),
        effort,
    ]


def mean_and_deviation(numbers: Sequence[float]) -> tuple[float | None, float | None]:
    """Each is None if there are too few numbers for it, or if a function's value is infinite."""
    if not numbers or any(abs(number) == float("inf") for number in numbers):
        return None, None
    return statistics.fmean(numbers), float(statistics.stdev(numbers)) if len(numbers) > 1 else None
