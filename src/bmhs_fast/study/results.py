"""What a study found: its summary, significance tests and plots."""

from __future__ import annotations

import math
import os
import statistics
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from .._support.checks import file_path
from ..result import relative_gap
from .journal import Header, Record, read_journal
from .tables import Cell, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIGNIFICANCE = 0.05


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, in the order given."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, at in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[at] = highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[at]))
    return adjusted


class Study:
    """The finished runs of a study.

    Attributes
    ----------
    methods, instances
        Their labels.
    records
        One `Record` a run, by instance, method and run, whatever the order in which they finished.
    """

    def __init__(self, header: Header, records: Iterable[Record]) -> None:
        self._header = header
        self.methods: list[str] = list(header["methods"])
        self.instances: list[str] = list(header["instances"])
        self._runs: dict[tuple[str, str], list[Record]] = {(i, m): [] for i in self.instances for m in self.methods}
        for record in sorted(records, key=lambda record: record.run):
            self._runs[record.instance, record.method].append(record)
        self.records = [record for runs in self._runs.values() for record in runs]

    def __repr__(self) -> str:
        return f"Study({len(self.methods)} methods, {len(self.instances)} instances, {len(self.records)} runs)"

    def values(self, instance: str, method: str) -> list[float]:
        """The final value of each run that found a selection."""
        return [record.value for record in self._runs[instance, method] if record.value is not None]

    def _sign(self, instance: str) -> int:
        return -1 if self._header["references"][instance].get("minimize") else 1

    def _scores(self, instance: str, method: str) -> list[float]:
        """For every run, a number that is higher the better it did."""
        sign = self._sign(instance)
        return [-math.inf if record.value is None else sign * record.value for record in self._runs[instance, method]]

    def reference(self, instance: str) -> tuple[float, bool]:
        """The proven optimum and True; or else False, with the best bound or, for want of one, the best value known."""
        sign = self._sign(instance)
        bound, best = (
            self._bound(instance),
            max(chain([-math.inf], *map(partial(self._scores, instance), self.methods))),
        )
        if bound == math.inf and (stated := self._header["references"][instance]["stated"]) is not None:
            best = max(best, sign * stated)
        proven = self._header["references"][instance]["proven"] or best >= bound
        return sign * (bound if bound < math.inf else best), proven

    def _bound(self, instance: str) -> float:
        """As a score."""
        known, sign = self._header["references"][instance], self._sign(instance)
        bounds = [known["bound"], *(record.bound for method in self.methods for record in self._runs[instance, method])]
        bound: float = min((sign * one for one in bounds if one is not None), default=math.inf)
        return bound

    def _name(self, method: str) -> str:
        return f"{method} (reconstruction)" if self._header["methods"][method]["reconstruction"] else method

    def summary(self) -> Table:
        """The paper's columns, the mean gap, and the median evaluations of the runs that reached the optimum.

        Without a proof, success is measured against the instance's stated optimum, if it has one.
        """
        rows: list[list[Cell]] = []
        for instance in self.instances:
            reference, proven = self.reference(instance)
            goal = reference if proven else self._header["references"][instance]["stated"]
            for method in self.methods:
                if runs := self._runs[instance, method]:
                    rows.append(
                        [instance, self._name(method), *_statistics(runs, reference, goal, self._sign(instance))]
                    )
                    bound = reference if self._bound(instance) < math.inf else None
                    rows[-1].extend([reference, None] if proven else [None, bound])
        columns = {"instance": None, "method": None, "runs": "", "best": ".10g", "worst": ".10g", "mean": ".2f"}
        columns |= {"std": ".3g", "success %": ".0f", "time (s)": ".3g", "gap %": ".3g", "evaluations": ".0f"}
        return Table("Results", columns | {"optimum": ".10g", "bound": ".10g"}, rows)

    def rank_sum_tests(self, baseline: str | None = None) -> Table:
        """Two-sided Wilcoxon rank-sum tests of each method against `baseline`, by default the first.

        Holm's correction is over all the tests of the table.
        """
        from scipy.stats import mannwhitneyu

        baseline = self.methods[0] if baseline is None else baseline
        if baseline not in self.methods:
            raise ValueError(f"baseline must be one of {', '.join(self.methods)}, not {baseline!r}")
        tests = []
        for instance, method in self._runs:
            ours = self._scores(instance, method)
            theirs = self._scores(instance, baseline)
            if method != baseline and ours and theirs:
                # Ranks first: as floats, integers above 2**53 would tie.
                rank = {value: at for at, value in enumerate(sorted({*ours, *theirs}))}
                test = mannwhitneyu([rank[value] for value in ours], [rank[value] for value in theirs])
                ahead = test.statistic > len(ours) * len(theirs) / 2
                tests.append((instance, method, float(test.pvalue) if len(rank) > 1 else 1.0, ahead))
        rows: list[list[Cell]] = []
        for (instance, method, p, ahead), adjusted in zip(tests, holm([test[2] for test in tests]), strict=True):
            verdict = "no difference" if adjusted >= SIGNIFICANCE else "better" if ahead else "worse"
            rows.append([instance, self._name(method), verdict, p, adjusted])
        columns = {
            "instance": None,
            "method": None,
            f"against {self._name(baseline)}": None,
            "p": ".2g",
            "p (Holm)": ".2g",
        }
        return Table(f"Rank-sum tests at the {SIGNIFICANCE:.0%} level", columns, rows)

    def friedman(self) -> Table:
        """Each method's mean rank over the instances, by mean value; 1 is best.

        The test's p-value needs three methods and two instances that are not all ties.
        """
        from scipy.stats import friedmanchisquare, rankdata

        complete = [i for i in self.instances if all(self._runs[i, method] for method in self.methods)]
        means = [[-statistics.fmean(self._scores(i, method)) for method in self.methods] for i in complete]
        testable = len(self.methods) >= 3 and len(means) >= 2 and any(len(set(row)) > 1 for row in means)
        p = float(friedmanchisquare(*zip(*means, strict=True)).pvalue) if testable else None
        ranks = zip(self.methods, rankdata(means, axis=1).mean(axis=0).tolist(), strict=True) if means else []
        rows: list[list[Cell]] = [[self._name(m), rank, p] for m, rank in sorted(ranks, key=lambda pair: pair[1])]
        return Table("Friedman ranks", {"method": None, "mean rank": ".2f", "p (all methods)": ".2g"}, rows)

    def plot(self, instance: str) -> Figure:
        """The methods' convergence on one instance, with median and quartiles."""
        from ..plot import comparison

        runs = {self._name(method): self._runs[instance, method] for method in self.methods}
        reference, proven = self.reference(instance)
        return comparison(
            {
                name: found
                for name, records in runs.items()
                if (found := [one.history for one in records if one.history])
            },
            reference,
            proven=proven,
            last=max((record.evaluations for records in runs.values() for record in records), default=1),
            title=instance,
            bounded=self._bound(instance) < math.inf,
        )


def _statistics(runs: list[Record], reference: float, goal: float | None, sign: int) -> list[Cell]:
    """A run without a selection counts as a failure, with a gap of 100%."""
    values = [record.value for record in runs if record.value is not None]
    success = effort = None
    if goal is not None:
        enough = sign * goal if isinstance(goal, int) else sign * goal - 1e-9 * abs(goal)
        firsts = (next((at for at, value in record.history if sign * value >= enough), None) for record in runs)
        reached = [at for at in firsts if at is not None]
        success = 100 * len(reached) / len(runs)
        effort = float(statistics.median(reached)) if reached else None
    gaps = [0 if sign * value >= sign * reference else relative_gap(value, reference) for value in values]
    best, worst = (pick(values, key=lambda value: sign * value, default=None) for pick in (max, min))
    return [
        len(runs),
        best,
        worst if len(values) == len(runs) else None,
        statistics.fmean(values) if values else None,
        float(statistics.stdev(values)) if len(values) > 1 else None,
        success,
        statistics.fmean(record.runtime for record in runs),
        100 * statistics.fmean(gaps + [1] * (len(runs) - len(values))),
        effort,
    ]


def load_study(path: str | os.PathLike[str]) -> Study:
    """The runs in a study's file, finished or not, without running any more."""
    header, records, _ = read_journal(Path(file_path(path)))
    if header is None:
        raise ValueError(f"{path} holds no study yet")
    return Study(header, records)
