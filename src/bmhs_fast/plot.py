"""Convergence plots. They need matplotlib, the ``plot`` extra."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ._support.extras import require
from .io.writing import check_writable, write_atomically
from .result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

History = Sequence[Sequence[Any]]  # of (position, value)

# Okabe and Ito's colours, for colour-blind readers; dashes and markers tell the lines apart in grey.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^vDPX*<>h"
_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")


def _axes(title: str | None, across: str, up: str) -> tuple[Figure, Axes]:
    figure: Figure = require("matplotlib.figure", "plot", "plotting").Figure((6.4, 4), layout="constrained")
    axes = figure.add_subplot(xlabel=across, ylabel=up)
    axes.set_title(title or "", parse_math=False)
    axes.grid(color="0.9", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def convergence(result: Result, title: str | None = None) -> Figure:
    """One run's best value against its iterations, beside its bound."""
    figure, axes = _axes(title, "iteration", "best value")
    iterations = [*(step.iteration for step in result.history), max(1, result.iterations)]
    values = [*(float(step.value) for step in result.history), float(result.value)]
    axes.step(iterations, values, where="post", color=_COLOURS[1], label=result.method)
    axes.plot(iterations[-2], values[-1], "o", color=_COLOURS[1])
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
) -> Figure:
    """For each method, the median gap to `reference` over its runs, in a band between the quartiles."""
    against = "optimum" if proven else "bound" if bounded else "best known"
    figure, axes = _axes(f"{title}: median and quartiles", "evaluations", f"gap to the {against} (%)")
    grid = np.unique(np.geomspace(1, max(2, last), 240).round())
    smallest = 1.0
    for number, (label, runs) in enumerate(histories.items()):
        curves = np.array([_gaps(history, grid, reference) for history in runs])
        low, median, high = np.percentile(curves, [25, 50, 75], axis=0)
        smallest = min(smallest, median[median > 0].min(initial=1))
        colour = _COLOURS[number % len(_COLOURS)]
        axes.fill_between(grid, low, high, color=colour, alpha=0.15, linewidth=0)
        axes.plot(
            grid,
            median,
            color=colour,
            linestyle=_DASHES[number % len(_DASHES)],
            marker=_MARKERS[number % len(_MARKERS)],
            markevery=(0.02 * number, 0.14),
            markersize=5,
            markerfacecolor="white",
            label=label.replace("$", r"\$"),
        )
    linear_below = 10 ** np.floor(np.log10(smallest))  # so that a gap of zero has a place on the axis
    axes.set_yscale("symlog", linthresh=linear_below, linscale=0.5)
    axes.set(xscale="log", xlim=(1, grid[-1]), ylim=(-linear_below / 5, None))
    axes.yaxis.set_major_formatter("{x:g}")
    figure.legend(loc="outside lower center", ncols=3, frameon=False, handlelength=3.5)
    return figure


def _gaps(history: History, grid: Any, reference: float) -> Any:
    """NaN until the run's first value."""
    positions, values = np.array(history, float).T
    at = np.searchsorted(positions, grid, "right") - 1
    sizes = np.maximum(np.abs(values[at]), max(1e-300, abs(reference)))
    return np.where(at < 0, np.nan, 100 * np.abs(reference - values[at]) / sizes)


def check_path(path: Path) -> None:
    """Raise now what `save` would raise after a long run."""
    require("matplotlib.figure", "plot", "plotting")
    if path.suffix.lower() not in _FORMATS:
        raise ValueError(f"{path}: a plot's name must end in one of {', '.join(_FORMATS)}")
    check_writable(path)


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write the figure atomically, in the format of the name's ending."""
    check_path(Path(path))
    out = io.BytesIO()
    figure.savefig(out, format=Path(path).suffix[1:].lower(), dpi=160)
    write_atomically(path, out.getvalue())
