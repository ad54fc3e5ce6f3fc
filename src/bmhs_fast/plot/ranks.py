"""How methods compare at the end of their runs: box plots, and the critical-difference diagram of Demšar (2006)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .style import figure_and_axes, label_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ROW_INCHES = 0.26  # of a method in the diagram, whose unit of height is one such row
_BAR_ROWS = 0.4  # from one bar to the next
_MARGIN = 0.06  # of the scale's length, by which a method's line goes past its end
_OVERHANG = 0.005  # likewise for a bar, so that one between equal ranks is seen
_SLANTED_FROM = 40  # letters in all the names below box plots


def box_plots(samples: Mapping[str, Sequence[float]], title: str, measure: str, ax: Axes | None) -> Figure:
    figure, axes = figure_and_axes(ax)
    label_axes(axes, title, "", measure)
    axes.grid(False, axis="x")
    arrays = [np.array(numbers, float) for numbers in samples.values()]
    axes.boxplot(
        [numbers[np.isfinite(numbers)] for numbers in arrays],
        patch_artist=True,
        boxprops={"facecolor": "0.85"},
        medianprops={"color": "black", "linewidth": 1.6},
        flierprops={"markersize": 3},
    )
    is_crowded = len(samples) * max(map(len, samples)) >= _SLANTED_FROM
    slant: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    axes.set_xticks(range(1, len(samples) + 1), list(samples), parse_math=False, **slant)
    axes.ticklabel_format(axis="y", useOffset=False)
    return figure


def critical_difference(
    mean_ranks: Mapping[str, float], difference: float, has_differences: bool, ax: Axes | None
) -> Figure:
    """`mean_ranks` go from the best to the worst. Unless the methods `has_differences`, one bar joins them all."""
    ranks = list(mean_ranks.values())
    count = len(ranks)
    groups = _groups(ranks, difference) if has_differences else [(0, count - 1)]
    first_row = _BAR_ROWS * (len(groups) + 2)
    on_the_left = (count + 1) // 2
    bottom = first_row + on_the_left - 0.5
    figure, axes = figure_and_axes(ax, _ROW_INCHES * (bottom + 3.5))
    margin = _MARGIN * (count - 1)

    _draw_scale(axes, count, difference)
    for place, (name, rank) in enumerate(mean_ranks.items()):
        is_left = place < on_the_left
        row = first_row + (place if is_left else count - 1 - place)
        end = 1 - margin if is_left else count + margin
        axes.plot([rank, rank, end], [0, row, row], color="black", linewidth=0.8)
        text = f"{name}, {rank:.2f} " if is_left else f" {rank:.2f}, {name}"
        axes.text(end, row, text, ha="right" if is_left else "left", va="center", size=9, parse_math=False)
    for number, (first, last) in enumerate(groups):
        ends = [ranks[first] - _OVERHANG * (count - 1), ranks[last] + _OVERHANG * (count - 1)]
        axes.plot(ends, [_BAR_ROWS * (number + 1)] * 2, color="black", linewidth=3, solid_capstyle="butt")
    axes.set(xlim=(1 - margin, count + margin), ylim=(bottom, -2.8))
    axes.set_axis_off()
    return figure


def _groups(ranks: list[float], difference: float) -> list[tuple[int, int]]:
    """The first and the last of each longest run of methods that lie within the difference."""
    groups: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = max(place for place, other in enumerate(ranks) if other - rank < difference)
        if last > first and (not groups or last > groups[-1][1]):
            groups.append((first, last))
    return groups


def _draw_scale(axes: Axes, count: int, difference: float) -> None:
    """The mean ranks, with the critical difference above them."""
    axes.hlines(0, 1, count, color="black", linewidth=1)
    axes.vlines(range(1, count + 1), -0.3, 0, color="black", linewidth=1)
    for rank in range(1, count + 1):
        axes.text(rank, -0.4, str(rank), ha="center", va="bottom", size=9)
    is_shorter = difference <= count - 1
    end = 1 + min(difference, count - 1)
    axes.hlines(-1.7, 1, end, color="black", linewidth=1)
    axes.vlines([1, end] if is_shorter else [1], -1.85, -1.55, color="black", linewidth=1)
    axes.text(1, -1.95, f"critical difference {difference:.2f}", va="bottom", size=9)
