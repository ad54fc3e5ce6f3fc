"""How runs progress: one run's best value, many runs' spread, and the share that has reached a target."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.checks import brief, one_of
from .._support.types import Array
from ..result import Result, relative_gap
from .style import COLOURS, add_legend, figure_and_axes, label_axes, legend_height, line_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

History = Sequence[Sequence[Any]]  # of (position, value)

_BANDS = {"quartiles": "median and quartiles", "range": "median and range", "deviation": "mean ± standard deviation"}
_SCALES = ("log", "linear")
_POINTS = 240  # of a curve
_CURVES_INCHES = 3.8


def convergence(result: Result, title: str | None = None, *, ax: Axes | None = None) -> Figure:
    """One run's best value against its iterations, beside its bound."""
    if not isinstance(result, Result):
        raise TypeError(f"result must be a Result, not {brief(result)}")
    figure, axes = figure_and_axes(ax)
    label_axes(axes, title, "iteration", "best value")
    iterations = [*(step.iteration for step in result.history), max(1, result.iterations)]
    values = [*(float(step.value) for step in result.history), float(result.value)]
    axes.step(iterations, values, where="post", color=COLOURS[1], label=result.method)
    axes.plot(iterations[-2], values[-1], "o", color=COLOURS[1])
    if result.bound not in (np.inf, -np.inf):
        axes.axhline(float(result.bound), color="0.3", linestyle="--", label="optimum" if result.optimal else "bound")
    axes.set_xscale("symlog", linthresh=1)
    axes.set_xlim(left=0)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.legend(frameon=False, loc="lower right")
    return figure


def comparison(
    histories: Mapping[str, Sequence[History]],
    reference: float,
    *,
    proven: bool,
    last: int,
    title: str,
    bounded: bool = True,
    ax: Axes | None = None,
) -> Figure:
    """For each method, the median gap to `reference` over its runs, in a band between the quartiles."""
    against = "optimum" if proven else "bound" if bounded else "best known"
    gaps = {
        label: [[(at, 100 * relative_gap(float(value), float(reference))) for at, value in run] for run in runs]
        for label, runs in histories.items()
    }
    return run_curves(gaps, last, title, f"gap to the {against} (%)", None, "quartiles", "log", "log", ax)


def run_curves(
    histories: Mapping[str, Sequence[History]],
    last: int,
    title: str,
    measure: str,
    level: tuple[str, float] | None,
    band: str | None,
    xscale: str,
    yscale: str,
    ax: Axes | None,
) -> Figure:
    """A curve begins once all its runs have a value. `level` is the name and the height of a horizontal line."""
    shown = "median" if band is None else _BANDS[one_of(band, "band", _BANDS)]
    one_of(yscale, "yscale", _SCALES)
    grid = _grid(last, xscale)
    figure, axes = figure_and_axes(ax, _CURVES_INCHES + legend_height(len(histories) + (level is not None)))
    label_axes(axes, f"{title}: {shown}", "evaluations", measure)
    middles = []
    for number, (label, runs) in enumerate(histories.items()):
        if not runs:
            continue
        low, middle, high = _spread(np.array([_on_grid(history, grid) for history in runs]), band)
        style = line_style(number, len(histories))
        if band is not None:
            axes.fill_between(grid, low, high, color=style["color"], alpha=0.15, linewidth=0)
        axes.plot(grid, middle, label=label, **style)
        middles.append(middle)
    if level is not None and np.isfinite(level[1]):
        axes.axhline(level[1], color="0.5", linewidth=0.8, label=level[0], zorder=1)
    axes.set(xscale=xscale, xlim=(1, grid[-1]))
    if yscale == "log":
        _use_log_scale(axes, np.concatenate([[], *middles]))
    else:
        axes.set_yscale("linear")
        axes.ticklabel_format(axis="y", useOffset=False)
    add_legend(figure, axes, ax is None)
    return figure


def success_curves(
    reached: Mapping[str, Sequence[float | None]], last: int, title: str, measure: str, xscale: str, ax: Axes | None
) -> Figure:
    """`reached` has, for each run of each method, the evaluations that it took to reach the target, or None."""
    grid = _grid(last, xscale)
    figure, axes = figure_and_axes(ax, _CURVES_INCHES + legend_height(len(reached)))
    label_axes(axes, title, "evaluations", measure)
    for number, (label, runs) in enumerate(reached.items()):
        if runs:
            counts = np.searchsorted(sorted(at for at in runs if at is not None), grid, "right")
            axes.plot(grid, 100 * counts / len(runs), label=label, **line_style(number, len(reached)))
    axes.set(xscale=xscale, xlim=(1, grid[-1]), ylim=(-3, 103))
    add_legend(figure, axes, ax is None)
    return figure


def _grid(last: int, xscale: str) -> Array:
    spaced = np.geomspace if one_of(xscale, "xscale", _SCALES) == "log" else np.linspace
    return np.unique(spaced(1, max(2, last), _POINTS).round())


def _on_grid(history: History, grid: Array) -> Array:
    """NaN until the run's first value."""
    positions, values = np.array(history, float).T
    at = np.searchsorted(positions, grid, "right") - 1
    return np.where((at < 0) | np.isinf(values[at]), np.nan, values[at])


def _spread(curves: Array, band: str | None) -> Array:
    """The lower edge of the band, the middle line, and the upper edge."""
    if band != "deviation":
        return np.percentile(curves, [0, 50, 100] if band == "range" else [25, 50, 75], axis=0)
    mean = curves.mean(axis=0)
    deviation = curves.std(axis=0, ddof=1) if len(curves) > 1 else 0
    return np.array([mean - deviation, mean, mean + deviation])


def _use_log_scale(axes: Axes, heights: Array) -> None:
    """It is linear near zero, so that a gap of zero has a place on the axis."""
    heights = heights[~np.isnan(heights)]
    sizes = np.abs(heights[heights != 0])
    linear_below = 10 ** np.floor(np.log10(sizes.min() if len(sizes) else 1))
    axes.set_yscale("symlog", linthresh=linear_below, linscale=0.5)
    lowest = heights.min(initial=np.inf)
    if lowest >= 0:
        axes.set_ylim(-linear_below / 5 if lowest < linear_below else linear_below, 1.3 * axes.get_ylim()[1])
    axes.yaxis.set_major_formatter("{x:g}")
