"""The picture of filled bins."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._input.sequences import as_floats
from .._input.to_pack import items_to_pack
from .._support.checks import printable_name
from ..io.bin_plan import BinPlan, EqualBins, as_text
from ..io.writing import weight_headings
from ..result import Result
from .style import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PieceTexts = Callable[[int, int], list[list[str]]]

_MOST_BARS, _MOST_PANELS = 60, 4  # groups of equal bins, and constraints
_MOST_PIECES = 100  # in one bar: more would be thinner than their edges
_BAR_INCHES, _BAR_HEIGHT = 0.36, 0.8  # from one bar to the next, and the share of that which a bar fills
_LETTERS_ACROSS = 110  # that fit along a whole bin


def bins(result: Result, weights: Any, capacity: Any = None, title: str | None = None) -> Figure:
    """The bins that `pack` or `balance` filled with these weights, or with this instance.

    Each group of equal bins has a bar, on which the pieces have their names and lengths, as far as there is room. The
    capacity is only needed if `pack` was given a plain one.
    """
    if isinstance(result, Result) and result.stock is not None and result.stock.types:
        capacity = (
            list(result.stock.types[0][0]) if isinstance(result.weight, np.ndarray) else result.stock.types[0][0][0]
        )
    plan = BinPlan(items_to_pack(weights, capacity, None, None), result)
    groups, count = plan.equal_bins(_MOST_BARS)
    panels = min(plan.instance.m, _MOST_PANELS)
    figure = new_figure(3 + 5 * panels, 1.4 + _BAR_INCHES * len(groups))
    for row, axes in enumerate(figure.subplots(1, panels, sharey=True, squeeze=False)[0]):
        _draw_bins(axes, plan, groups, row)
    summary = _summary(plan) + (f"; {len(groups)} of {count:,} groups shown" if count > len(groups) else "")
    figure.suptitle(f"{title}: {summary}" if printable_name(title, "title") else summary, parse_math=False)
    return figure


def _summary(plan: BinPlan) -> str:
    result = plan.result
    text = f"{result.bin_count:,} bins, "
    if plan.is_balanced or plan.has_types:
        text += f"{'highest' if plan.is_balanced else 'cost'} {as_text(result.value)}, "
        text += "the least" if result.optimal else f"at least {as_text(result.bound)}"
    else:
        text += "the fewest" if result.optimal else f"at least {result.bound:,} needed"
    waste = None if plan.is_balanced else plan.waste()
    return text if waste is None else f"{text}; waste {waste[1]:.1%}"


def _draw_bins(axes: Axes, plan: BinPlan, groups: list[EqualBins], row: int) -> None:
    weights = as_floats(plan.instance.rows[row])
    limits = [float(as_floats(plan.capacity(one.kind))[row]) for one in groups]
    if plan.stock.speeds is not None:  # the bars show times
        each = [weights / float(plan.stock.speeds[one.kind]) for one in groups]
    else:
        each = [weights] * len(groups)
    loads = [float(own[one.items] @ one.copies) for own, one in zip(each, groups, strict=True)]
    width = max([limit if limit < np.inf else load for limit, load in zip(limits, loads, strict=True)], default=0) or 1
    for place, group in enumerate(groups):
        kerf = 0 if row else float(plan.stock.kerf)
        end = _draw_pieces(axes, place, group, each[place], kerf, width, partial(_piece_texts, plan, row))
        if limits[place] < np.inf:
            axes.barh(place, limits[place], _BAR_HEIGHT, color="0.93", zorder=0)
            rest = plan.leftover(group.kind, plan.loads(group)[0], int(group.copies.sum())) if row == 0 else 0
            _label(axes, place, end, limits[place] - end, width, [[as_text(rest)]] if rest else [], "0.4")
    heading = weight_headings(plan.instance)[row]
    axes.set_xlabel(
        heading + (" over speed" if plan.result.kinds is not None and plan.is_balanced else ""), parse_math=False
    )
    axes.set(xlim=(0, width), ylim=(max(1, len(groups)) - 0.5, -0.5))
    axes.set_yticks(range(len(groups)), [_bar_name(plan, *pair) for pair in enumerate(groups)], parse_math=False)


def _bar_name(plan: BinPlan, place: int, group: EqualBins) -> str:
    if plan.is_balanced:
        return f"bin {place + 1}"
    if not plan.has_types and plan.stock.families is None:
        return f"{group.number:,} ×"
    return f"{group.number:,} × {plan.label(group.kind, plan.family(group.items))}"


def _piece_texts(plan: BinPlan, row: int, item: int, copies: int) -> list[list[str]]:
    """The lines that could label a piece, the most telling first."""
    length = as_text(plan.instance.rows[row][item : item + 1].tolist()[0]) + (f" × {copies:,}" if copies > 1 else "")
    names = plan.instance.names
    return [[length]] if names is None else [[names[item], length], [length]]


def _draw_pieces(
    axes: Axes, place: int, group: EqualBins, weights: Any, kerf: float, width: float, texts: PieceTexts
) -> float:
    """Returns where the last one ends."""
    order = np.argsort(-weights[group.items], kind="stable")
    items, copies = group.items[order], group.copies[order]
    if copies.sum(dtype=float) <= _MOST_PIECES:
        items = np.repeat(items, copies)
        copies = np.ones(copies.sum(), np.int64)
    lengths = (weights[items] + kerf) * copies - kerf
    starts = np.cumsum(lengths + kerf) - lengths - kerf
    axes.broken_barh(
        list(zip(starts, lengths, strict=True)),
        (place - _BAR_HEIGHT / 2, _BAR_HEIGHT),
        facecolors=[COLOURS[1 + item % 6] for item in items],
        edgecolor="white",
        linewidth=0.8 if len(items) <= _MOST_PIECES else 0,
        alpha=0.55,
    )
    for at in np.flatnonzero(lengths * _LETTERS_ACROSS >= 2 * width):
        _label(axes, place, starts[at], lengths[at], width, texts(items[at], copies[at]), "black")
    return float((lengths + kerf).sum())


def _label(
    axes: Axes, place: int, start: float, length: float, width: float, texts: list[list[str]], colour: str
) -> None:
    """With the first of the texts that fits."""
    for lines in texts:
        if (max(map(len, lines)) + 1) * width <= length * _LETTERS_ACROSS:
            style: dict[str, Any] = {"ha": "center", "va": "center", "size": 7, "color": colour, "linespacing": 1}
            axes.text(start + length / 2, place, "\n".join(lines), parse_math=False, **style)
            return
