"""The picture of a frontier."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._input.sequences import as_floats
from .._support.checks import brief, printable_name
from .._support.types import Number
from ..result import Result
from .style import COLOURS, figure_and_axes, label_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MANY_POINTS = 100  # from which the markers are small


def frontier(
    points: Sequence[tuple[Number, Result]],
    label: str = "second total",
    title: str | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """What `bmhs_fast.frontier` returned, as the value that each limit allows. A point that is not proven is hollow."""
    if not isinstance(points, list | tuple) or not all(map(_is_point, points)):
        raise TypeError(f"points must be pairs of a total and a Result, as frontier returns them, not {brief(points)}")
    figure, axes = figure_and_axes(ax)
    label_axes(axes, title, "", "value")
    axes.set_xlabel(str(printable_name(label, "label")), parse_math=False)
    totals = as_floats([total for total, _ in points])
    values = as_floats([result.value for _, result in points])
    axes.step(totals, values, where="post", color=COLOURS[1], linewidth=1)
    size = 2 if len(points) > _MANY_POINTS else 5
    for is_proven, name, face in ((True, "proven", COLOURS[1]), (False, "not proven", "white")):
        shown = [at for at, (_, result) in enumerate(points) if result.optimal == is_proven]
        if shown:
            axes.plot(
                totals[shown], values[shown], "o", color=COLOURS[1], markerfacecolor=face, markersize=size, label=name
            )
    if not all(result.optimal for _, result in points):
        axes.legend(frameon=False)
    axes.ticklabel_format(useOffset=False)
    return figure


def _is_point(point: object) -> bool:
    return (
        isinstance(point, tuple) and len(point) == 2 and isinstance(point[0], Number) and isinstance(point[1], Result)
    )
