"""The table that papers print: a row for each instance, and a column for each method."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .outcomes import Outcomes, Target
from .significance import SIGNIFICANCE, Names, rank_sums, verdict
from .summary import mean_and_deviation
from .tables import Cell, MeanCell, Table

_MARKS = {"better": "+", "no difference": "=", "worse": "−"}  # in the order of wins, ties and losses
_DIGITS = 6  # that a mean value shows at least, which a reliability such as 0.986811 needs
_GAP_DECIMALS = 3


def paper_table(
    results: Sequence[Outcomes],
    names: Names,
    baseline: str,
    targets: Sequence[Target] | None,
    uses_holm: bool,
    decimals: int | None,
) -> Table:
    """With `targets`, one for each instance, the cells show gaps instead of values."""
    marks = {
        key: _MARKS[verdict(test.adjusted if uses_holm else test.p, test.is_ahead)]
        for key, test in rank_sums(results, names, baseline).items()
    }
    rows: list[list[Cell]] = []
    for at, outcomes in enumerate(results):
        own_marks = {method: marks.get((outcomes.instance, method), "") for method in names}
        rows.append([outcomes.instance, *_cells(outcomes, own_marks, targets[at] if targets else None, decimals)])
    tallies = {method: [mark for (_, own), mark in marks.items() if own == method] for method in names}
    counts = ["/".join(str(tallies[method].count(mark)) for mark in _MARKS.values()) for method in names]
    rows.append(
        ["wins/ties/losses", *(None if one == baseline else text for one, text in zip(names, counts, strict=True))]
    )

    measure = "value" if targets is None else "gap (%)"
    level = f"{SIGNIFICANCE:.0%} level" + (", with Holm's correction" if uses_holm else "")
    title = f"Mean {measure} ± standard deviation; + and − differ from {names[baseline]} by a rank-sum test ({level})"
    first = "problem" if "instance" in names.values() else "instance"
    return Table(title, {first: None} | dict.fromkeys(names.values(), ""), rows, has_totals=True)


def _cells(outcomes: Outcomes, marks: dict[str, str], target: Target | None, decimals: int | None) -> list[Cell]:
    """One for each of the methods in `marks`."""
    scores = {method: outcomes.mean_score(method) for method in marks if outcomes.runs[method]}
    best = max(scores.values(), default=-math.inf)
    if decimals is None:
        decimals = _GAP_DECIMALS if target else _decimals_for(float(best))
    cells: list[Cell] = []
    for method, mark in marks.items():
        runs = outcomes.runs[method]
        values = [record.value for record in runs if record.value is not None]
        numbers = [target.gap(record.value) for record in runs] if target else values
        is_best = best > -math.inf and scores.get(method) == best
        cell = MeanCell(*mean_and_deviation(numbers), decimals, is_best, mark, len(runs) - len(values))
        cells.append(cell if runs else None)
    return cells


def _decimals_for(mean: float) -> int:
    if not 0 < abs(mean) < math.inf:
        return 2
    whole_digits = math.floor(math.log10(abs(mean))) + 1
    return 2 if whole_digits > 2 else _DIGITS - whole_digits
