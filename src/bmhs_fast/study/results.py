"""What a study found, as tables and plots."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._input.numbers import is_sequence
from .._input.sequences import as_list
from .._support.checks import file_path, flag, one_of, real, whole
from .._support.extras import require
from . import figures
from .journal import Header, Record, read_journal
from .outcomes import GapTo, Outcomes, Target
from .paper_table import paper_table
from .significance import MeanRanks, rank_sum_table
from .summary import summary_table
from .tables import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MEASURES = ("value", "gap")
_FRAME_COLUMNS = ("instance", "method", "run", "seed", "value", "bound", "optimal", "evaluations", "runtime", "history")


class Study:
    """The finished runs of a study.

    Its tables and plots share these keywords. `methods` lists the labels to show, in that order. `gap_to` is
    ``"bound"`` for the proven optimum or else the best bound, ``"stated"`` for each instance's `optimum`, a number, or
    a mapping from the instances' labels to values. `ax` is a matplotlib `Axes` to draw on.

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

    def reference(self, instance: str) -> tuple[float, bool]:
        """The proven optimum and True; or else False, with the best bound or, for want of one, the best value known."""
        outcomes = self._outcomes(instance)
        return outcomes.reference().value, outcomes.is_proven

    def to_frame(self, *, gap_to: GapTo = "bound") -> Any:
        """A pandas frame with a row for each run: the fields of its `Record`, and its ``gap`` in percent."""
        pandas = require("pandas", "pandas", "to_frame")
        targets = {outcomes.instance: outcomes.target(gap_to) for outcomes in self._results()}
        frame = pandas.DataFrame([vars(record) for record in self.records], columns=list(_FRAME_COLUMNS))
        frame.insert(5, "gap", [targets[record.instance].gap(record.value) for record in self.records])
        return frame

    def summary(self, *, methods: Sequence[str] | None = None, gap_to: GapTo = "bound") -> Table:
        """The paper's columns, the mean gap, and the median evaluations of the runs that reached the optimum.

        Without a proof, success is measured against the instance's stated optimum, if it has one.
        """
        return summary_table(self._results(), self._names(methods), gap_to)

    def paper_table(
        self,
        baseline: str | None = None,
        *,
        methods: Sequence[str] | None = None,
        measure: str | None = None,
        gap_to: GapTo | None = None,
        holm: bool = False,
        decimals: int | None = None,
    ) -> Table:
        """Instances as rows and methods as columns, with mean ± deviation, and the best mean in bold.

        Parameters
        ----------
        baseline
            A method is marked + where a rank-sum test finds it better than this one, − where worse, and otherwise =.
            The last row counts those. By default it is the first method.
        measure
            ``"value"``, or ``"gap"`` in percent, which is the default if `gap_to` is given.
        holm
            Whether the marks have Holm's correction over the whole table, as the verdicts of `rank_sum_tests` do.
        decimals
            Of each mean and deviation.
        """
        names = self._names(methods)
        results = self._results()
        if measure is None:
            measure = "value" if gap_to is None else "gap"
        targets = self._targets(results, measure, "bound" if gap_to is None else gap_to)
        decimals = None if decimals is None else whole(decimals, "decimals", 0, 30)
        return paper_table(results, names, _chosen(baseline, "baseline", names), targets, flag(holm, "holm"), decimals)

    def rank_sum_tests(self, baseline: str | None = None, *, methods: Sequence[str] | None = None) -> Table:
        """Two-sided Wilcoxon rank-sum tests of each method against `baseline`, by default the first.

        Holm's correction is over all the tests of the table.
        """
        names = self._names(methods)
        return rank_sum_table(self._results(), names, _chosen(baseline, "baseline", names))

    def friedman(self, *, methods: Sequence[str] | None = None) -> Table:
        """Each method's mean rank over the instances, by mean value; 1 is best.

        The test's p-value needs three methods and two instances that are not all ties.
        """
        return MeanRanks.of(self._results(), self._names(methods)).table()

    def post_hoc(self, control: str | None = None, *, methods: Sequence[str] | None = None) -> Table:
        """Which mean ranks differ: Nemenyi's test of every pair, or Holm's test of each method against `control`."""
        names = self._names(methods)
        ranking = MeanRanks.of(self._results(), names)
        return (
            ranking.nemenyi_tests() if control is None else ranking.holm_tests(names[one_of(control, "control", names)])
        )

    def plot(
        self,
        instance: str,
        *,
        methods: Sequence[str] | None = None,
        measure: str = "gap",
        gap_to: GapTo = "bound",
        band: str | None = "quartiles",
        xscale: str = "log",
        yscale: str | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """The methods' convergence on one instance.

        Parameters
        ----------
        measure
            ``"gap"`` or ``"value"``.
        band
            The median between the ``"quartiles"`` or within the whole ``"range"``, the mean with one standard
            ``"deviation"`` on each side, or None for the median alone.
        xscale, yscale
            ``"log"`` or ``"linear"``. By default, gaps have the first and values the second.
        """
        outcomes = self._outcomes(instance)
        shows_gaps = one_of(measure, "measure", _MEASURES) == "gap"
        if yscale is None:
            yscale = "log" if shows_gaps else "linear"
        style = {"band": band, "xscale": xscale, "yscale": yscale, "ax": ax}
        return figures.convergence(outcomes, self._names(methods), outcomes.target(gap_to), shows_gaps, **style)

    def plot_boxes(
        self,
        instance: str | None = None,
        *,
        methods: Sequence[str] | None = None,
        measure: str = "gap",
        gap_to: GapTo = "bound",
        ax: Axes | None = None,
    ) -> Figure:
        """A box plot of each method's final ``"gap"`` or ``"value"``, on one instance or on all together."""
        results = self._results(instance)
        return figures.boxes(results, self._names(methods), self._targets(results, measure, gap_to), ax)

    def plot_ranks(self, *, methods: Sequence[str] | None = None, ax: Axes | None = None) -> Figure:
        """The critical-difference diagram, in which bars join the methods that Nemenyi's test cannot tell apart."""
        return figures.ranks(MeanRanks.of(self._results(), self._names(methods)), ax)

    def plot_success(
        self,
        instance: str | None = None,
        *,
        methods: Sequence[str] | None = None,
        target: GapTo | None = None,
        within: float = 0,
        xscale: str = "log",
        ax: Axes | None = None,
    ) -> Figure:
        """The share of the runs that have reached a target, over the evaluations; on one instance or on all together.

        Parameters
        ----------
        target
            Given like `gap_to`. By default the proven optimum, or else the stated one, or else the best value found.
        within
            The gap in percent that still counts as reached.
        """
        results = self._results(instance)
        targets = [one.reachable() if target is None else one.target(target, "target") for one in results]
        return figures.success(results, self._names(methods), targets, real(within, "within", 0, 100), xscale, ax)

    def _outcomes(self, instance: str) -> Outcomes:
        one_of(instance, "instance", self.instances)
        runs = {method: self._runs[instance, method] for method in self.methods}
        return Outcomes(instance, runs, self._header["references"][instance])

    def _results(self, instance: str | None = None) -> list[Outcomes]:
        return [self._outcomes(label) for label in (self.instances if instance is None else [instance])]

    def _names(self, methods: Any) -> dict[str, str]:
        if methods is None:
            methods = self.methods
        given = as_list(methods, "methods") if is_sequence(methods) else [methods]
        labels = [one_of(method, "each of methods", self.methods) for method in given]
        if not labels:
            raise ValueError("methods is empty")
        entries = self._header["methods"]
        return {label: f"{label} (reconstruction)" if entries[label]["reconstruction"] else label for label in labels}

    @staticmethod
    def _targets(results: list[Outcomes], measure: str, gap_to: GapTo) -> list[Target] | None:
        """None if the measure is the value."""
        return [one.target(gap_to) for one in results] if one_of(measure, "measure", _MEASURES) == "gap" else None


def _chosen(method: str | None, argument: str, names: dict[str, str]) -> str:
    return next(iter(names)) if method is None else one_of(method, argument, names)


def load_study(path: str | os.PathLike[str]) -> Study:
    """The runs in a study's file, finished or not, without running any more."""
    stored = read_journal(Path(file_path(path)))
    if stored.header is None:
        raise ValueError(f"{path} holds no study yet")
    return Study(stored.header, stored.records)
