"""A result as ``bmhs solve`` prints it."""

from __future__ import annotations

from typing import Any

import click
import numpy as np

from .._model.placement import contents, knapsack_loads
from .._support.terminal import percent, print_table, printable
from ..instance import Instance
from ..io.writing import selection_rows, weight_headings
from ..result import Result, listed_items, plain

_SHOWN = 30  # items on screen; the last few of a longer selection follow a gap
_TAIL = 5
_COLUMNS = 10
_LISTED = 8  # items in one line
MOST_LINES = 100  # constraints, knapsacks or labels that get a line each


def number_text(cell: object) -> str:
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def quality(result: Result) -> str:
    return "optimal" if result.optimal else f"gap {percent(result.gap)}, bound {result.bound}"


def filling(load: Any, capacity: Any) -> str:
    share = f" ({float(load) / float(capacity):.1%})" if 0 < capacity < 1e300 else ""
    return f"{number_text(load)} of {number_text(capacity)}{share}"


def _surplus(instance: Instance, difference: Any) -> str:
    return listed_items(instance.names, np.flatnonzero(difference > 0), difference[difference > 0], _LISTED)


def method_line(result: Result) -> str:
    parts = [result.method]
    if result.iterations == 1:
        parts.append(f"seed {result.seed}, 1 iteration")
    elif result.iterations:
        parts.append(f"seed {result.seed}, {result.iterations:,} iterations")
    parts.append(f"{result.runtime:.2g} s")
    if result.stop_reason != "optimal":
        parts.append(f"stopped: {result.stop_reason.replace('_', ' ')}")
    return ", ".join(parts)


def _limits(instance: Instance, result: Result) -> list[tuple[str, str]]:
    """How each constraint or knapsack stands."""
    if result.placement is None:
        weights = plain(result.weight) if isinstance(result.weight, np.ndarray) else [result.weight]
        lines = list(zip(weight_headings(instance), map(filling, weights, instance.capacities), strict=True))
    else:
        lines, loads = [], knapsack_loads(instance.rows, *result.placement)
        for at, (items, counts) in enumerate(contents(*result.placement)):
            filled = ", ".join(map(filling, plain(loads[at]), (instance.knapsack_capacities or ())[at]))
            lines.append((f"knapsack {at + 1}", f"{filled}: {listed_items(instance.names, items, counts, _LISTED)}"))
    return _first(lines)


def _first(lines: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return lines if len(lines) <= MOST_LINES else [*lines[:MOST_LINES], ("...", f"{len(lines) - MOST_LINES:,} more")]


def report(instance: Instance, result: Result) -> None:
    headings, rows, count = selection_rows(instance, result, (_SHOWN - _TAIL, _TAIL), _COLUMNS)
    texts = [list(map(number_text, row)) for row in rows]
    if count > len(rows):
        texts.insert(-_TAIL, [f"... {count - len(rows):,} more"])
    if texts:
        print_table(headings, texts, 1)
        click.echo()

    copies = f", {sum(result.counts[result.items].tolist()):,} copies" if instance.quantity is not None else ""
    hint = " (--output lists all)" if count > len(rows) else ""
    lines = [
        ("items", f"{len(result.items):,} of {instance.n:,}{copies}{hint}"),
        ("value", f"{number_text(result.value)} ({quality(result)})"),
        *_limits(instance, result),
        *(line for rule in instance.rules for line in _first(rule.standing_lines(result.counts, instance.items))),
        ("method", method_line(result)),
    ]
    print_lines(lines)


def print_lines(lines: list[tuple[str, str]]) -> None:
    width = max(len(printable(label)) for label, _ in lines)
    for label, text in lines:
        click.echo(f"{printable(label):{width}}  {printable(text)}")


def report_top(instance: Instance, results: list[Result]) -> None:
    """The best in full, and the others by how they differ from it."""
    best = results[0]
    report(instance, best)
    click.echo()
    rows = [
        [
            f"{rank}.",
            number_text(result.value),
            "proven" if result.optimal else f"bound {result.bound}",
            *(_surplus(instance, sign * (result.counts - best.counts)) for sign in (1, -1)),
        ]
        for rank, result in enumerate(results, 1)
    ]
    print_table(["rank", "value", "place", "with", "without"], [rows[0][:3], *rows[1:]], 5)
