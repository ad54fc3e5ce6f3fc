"""Tests of significance, as Demšar (2006) recommends them for comparing algorithms. The distributions are SciPy's."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

from .outcomes import Outcomes
from .tables import Cell, Table

SIGNIFICANCE = 0.05
Names = Mapping[str, str]  # the methods to show: each one's label, and its name in print


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, in the order given."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, at in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[at] = highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[at]))
    return adjusted


def verdict(p: float, is_ahead: bool) -> str:
    if p >= SIGNIFICANCE:
        return "no difference"
    return "better" if is_ahead else "worse"


def _places(scores: Iterable[Any]) -> dict[Any, int]:
    """Small integers in the same order. As floats, integers above 2**53 would tie."""
    return {score: place for place, score in enumerate(sorted(set(scores)))}


class RankSum(NamedTuple):
    p: float
    adjusted: float  # by Holm's method, over all the tests
    is_ahead: bool


def rank_sums(results: Sequence[Outcomes], names: Names, baseline: str) -> dict[tuple[str, str], RankSum]:
    """Wilcoxon's two-sided test of each method against the baseline, by instance and method."""
    from scipy.stats import mannwhitneyu

    tests = {}
    for outcomes in results:
        theirs = outcomes.scores(baseline)
        for method in names:
            ours = outcomes.scores(method)
            if method != baseline and ours and theirs:
                place = _places([*ours, *theirs])
                test = mannwhitneyu([place[score] for score in ours], [place[score] for score in theirs])
                p = float(test.pvalue) if len(place) > 1 else 1.0
                tests[outcomes.instance, method] = p, bool(test.statistic > len(ours) * len(theirs) / 2)
    adjusted = dict(zip(tests, holm([p for p, _ in tests.values()]), strict=True))
    return {key: RankSum(p, adjusted[key], is_ahead) for key, (p, is_ahead) in tests.items()}


def rank_sum_table(results: Sequence[Outcomes], names: Names, baseline: str) -> Table:
    rows: list[list[Cell]] = [
        [instance, names[method], verdict(test.adjusted, test.is_ahead), test.p, test.adjusted]
        for (instance, method), test in rank_sums(results, names, baseline).items()
    ]
    columns = {"instance": None, "method": None, f"against {names[baseline]}": None, "p": ".2g", "p (Holm)": ".2g"}
    return Table(f"Rank-sum tests at the {SIGNIFICANCE:.0%} level", columns, rows)


@dataclass(frozen=True)
class MeanRanks:
    """Friedman's ranks of the methods, over the instances on which all of them have runs."""

    mean_ranks: dict[str, float]  # by the name in print, the best first
    instances: int
    p: float | None  # which needs three methods, and two instances that are not all ties

    @classmethod
    def of(cls, results: Sequence[Outcomes], names: Names) -> MeanRanks:
        from scipy.stats import friedmanchisquare, rankdata

        ranks = []
        for outcomes in results:
            if all(outcomes.runs[method] for method in names):
                means = [outcomes.mean_score(method) for method in names]
                place = _places(means)
                ranks.append(rankdata([-place[mean] for mean in means]))
        if not ranks:
            return cls({}, 0, None)
        is_testable = len(names) >= 3 and len(ranks) >= 2 and any(len(set(row)) > 1 for row in ranks)
        p = float(friedmanchisquare(*zip(*ranks, strict=True)).pvalue) if is_testable else None
        pairs = zip(names.values(), (sum(ranks[1:], ranks[0]) / len(ranks)).tolist(), strict=True)
        return cls(dict(sorted(pairs, key=lambda pair: pair[1])), len(ranks), p)

    @property
    def has_differences(self) -> bool:
        """Whether a post-hoc test may look for them. Two methods need no test before it."""
        return len(self.mean_ranks) == 2 or (self.p is not None and self.p < SIGNIFICANCE)

    @property
    def standard_error(self) -> float:
        """Of the difference between two mean ranks."""
        count = len(self.mean_ranks)
        return math.sqrt(count * (count + 1) / (6 * self.instances))

    @property
    def critical_difference(self) -> float:
        """From which Nemenyi's test tells two mean ranks apart."""
        from scipy.stats import studentized_range

        if len(self.mean_ranks) < 2:
            raise ValueError("a critical difference needs two methods, and an instance on which all have runs")
        quantile = float(studentized_range.ppf(1 - SIGNIFICANCE, len(self.mean_ranks), math.inf))
        return quantile / math.sqrt(2) * self.standard_error

    def table(self) -> Table:
        rows: list[list[Cell]] = [[name, rank, self.p] for name, rank in self.mean_ranks.items()]
        return Table("Friedman ranks", {"method": None, "mean rank": ".2f", "p (all methods)": ".2g"}, rows)

    def nemenyi_tests(self) -> Table:
        from scipy.stats import studentized_range

        pairs = list(combinations(self.mean_ranks, 2))
        ranges = [math.sqrt(2) * self._z(*pair) for pair in pairs]
        p_values = [float(studentized_range.sf(one, len(self.mean_ranks), math.inf)) for one in ranges]
        return self._post_hoc_table("Nemenyi's tests", pairs, p_values)

    def holm_tests(self, control: str) -> Table:
        from scipy.stats import norm

        pairs = [(name, control) for name in self.mean_ranks if name != control]
        return self._post_hoc_table("Holm's tests", pairs, holm([2 * float(norm.sf(self._z(*pair))) for pair in pairs]))

    def _z(self, one: str, other: str) -> float:
        return abs(self.mean_ranks[one] - self.mean_ranks[other]) / self.standard_error

    def _post_hoc_table(self, title: str, pairs: list[tuple[str, str]], p_values: list[float]) -> Table:
        rows: list[list[Cell]] = []
        for (one, other), p in zip(pairs, p_values, strict=True):
            lead = self.mean_ranks[other] - self.mean_ranks[one]
            rows.append([one, other, verdict(p if self.has_differences else 1, lead > 0), lead, p])
        title += f" at the {SIGNIFICANCE:.0%} level"
        if not self.has_differences:
            title += ", where Friedman's test found no difference"
        columns = {"method": None, "against": None, "verdict": None, "lead in rank": ".2f", "p (adjusted)": ".2g"}
        return Table(title, columns, rows)
