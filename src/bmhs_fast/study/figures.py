"""From a study's runs to the numbers that `bmhs_fast.plot` draws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..plot.curves import run_curves, success_curves
from ..plot.ranks import box_plots, critical_difference
from .outcomes import Outcomes, Target
from .significance import MeanRanks, Names

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def convergence(outcomes: Outcomes, names: Names, target: Target, shows_gaps: bool, **style: Any) -> Figure:
    measure = target.gap if shows_gaps else float
    histories = {
        name: [[(at, measure(value)) for at, value in run.history] for run in outcomes.runs[method] if run.history]
        for method, name in names.items()
    }
    label = _gap_label([target]) if shows_gaps else "best value"
    level = None if shows_gaps else (target.name, float(target.value))
    return run_curves(histories, _last([outcomes], names), outcomes.instance, label, level, **style)


def boxes(results: Sequence[Outcomes], names: Names, targets: Sequence[Target] | None, ax: Axes | None) -> Figure:
    """Without `targets` it shows values, and leaves out the runs that have none."""
    if targets is None and len(results) > 1:
        raise ValueError("the values of several instances do not compare; name one instance, or show gaps")
    samples: dict[str, list[float]] = {name: [] for name in names.values()}
    for at, outcomes in enumerate(results):
        for method, name in names.items():
            values = [record.value for record in outcomes.runs[method]]
            samples[name] += map(targets[at].gap, values) if targets else [one for one in values if one is not None]
    return box_plots(samples, _title(results), _gap_label(targets) if targets else "final value", ax)


def ranks(ranking: MeanRanks, ax: Axes | None) -> Figure:
    return critical_difference(ranking.mean_ranks, ranking.critical_difference, ranking.has_differences, ax)


def success(
    results: Sequence[Outcomes], names: Names, targets: Sequence[Target], within: float, xscale: str, ax: Axes | None
) -> Figure:
    pairs = list(zip(results, targets, strict=True))
    reached = {
        name: [target.first_reached(run, within) for outcomes, target in pairs for run in outcomes.runs[method]]
        for method, name in names.items()
    }
    label = f"runs within {within:g}% of the" if within else "runs that reached the"
    label += f" {_name_of(targets)} (%)"
    return success_curves(reached, _last(results, names), _title(results), label, xscale, ax)


def _name_of(targets: Sequence[Target]) -> str:
    return " or ".join(dict.fromkeys(target.name for target in targets))


def _gap_label(targets: Sequence[Target]) -> str:
    return f"gap to the {_name_of(targets)} (%)"


def _title(results: Sequence[Outcomes]) -> str:
    return results[0].instance if len(results) == 1 else f"{len(results)} instances"


def _last(results: Sequence[Outcomes], names: Names) -> int:
    """The most evaluations that a run has made."""
    return max((run.evaluations for one in results for method in names for run in one.runs[method]), default=1)
