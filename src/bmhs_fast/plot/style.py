"""What all plots share: their figure and axes, and the look of each method's line."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._support.checks import brief, printable_name
from .._support.extras import require
from .saving import embed_true_type

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, for colour-blind readers; dashes and markers tell the lines apart in grey.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^vDPX*<>h"
_MARKER_SPACING = 0.14  # as a share of the axes' diagonal
_LEGEND_COLUMNS, _LEGEND_ROW_INCHES = 3, 0.22


def new_figure(width: float, height: float) -> Figure:
    figure: Figure = require("matplotlib.figure", "plot", "plotting").Figure((width, height), layout="constrained")
    embed_true_type(figure)
    return figure


def figure_and_axes(ax: Axes | None, height: float = 4) -> tuple[Figure, Axes]:
    """The caller's, or else new ones."""
    if ax is None:
        figure = new_figure(6.4, height)
        return figure, figure.add_subplot()
    if not isinstance(ax, require("matplotlib.axes", "plot", "plotting").Axes):
        raise TypeError(f"ax must be a matplotlib Axes, not {brief(ax)}")
    whole: Any = ax.figure.figure  # of which the axes' own may be a part
    embed_true_type(whole)
    return whole, ax


def label_axes(axes: Axes, title: str | None, across: str, up: str) -> None:
    axes.set(xlabel=across, ylabel=up, axisbelow=True)
    axes.set_title(printable_name(title, "title") or "", parse_math=False)
    axes.grid(color="0.9", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)


def line_style(number: int, count: int) -> dict[str, Any]:
    """For one of so many methods. The markers of lines that coincide stand at different places."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": _DASHES[number % len(_DASHES)],
        "linewidth": 1.2,
        "marker": _MARKERS[number % len(_MARKERS)],
        "markevery": (_MARKER_SPACING * number / count, _MARKER_SPACING),
        "markersize": 5,
        "markerfacecolor": "white",
    }


def legend_height(entries: int) -> float:
    return _LEGEND_ROW_INCHES * -(-entries // _LEGEND_COLUMNS)


def add_legend(figure: Figure, axes: Axes, is_own_figure: bool) -> None:
    """Below a figure of our own, and within the caller's axes."""
    lines = list(axes.lines)
    labels = [str(line.get_label()).replace("$", r"\$") for line in lines]
    if not lines:
        return
    blanks = [" "] * len(lines)  # older matplotlib would leave out a label that starts with an underscore
    if is_own_figure:
        place: dict[str, Any] = {"loc": "outside lower center", "ncols": _LEGEND_COLUMNS, "frameon": False}
        legend = figure.legend(lines, blanks, handlelength=3.5, **place)
    else:
        legend = axes.legend(lines, blanks, handlelength=3.5, fontsize="x-small")
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
