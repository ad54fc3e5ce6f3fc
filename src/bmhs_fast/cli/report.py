"""A result as ``bmhs solve`` and ``bmhs pack`` print it."""

from __future__ import annotations

from typing import Any

import click
import numpy as np

from .._model.placement import contents, knapsack_loads, placement
from .._support.terminal import percent, print_table, printable
from ..instance import Instance
from ..io.equal_bins import equal_bins, item_label
from ..io.writing import selection_rows, weight_headings
from ..result import Result, listed_items, plain

_SHOWN = 30  # items on screen; the last few of a longer selection follow a gap
_TAIL = 5
_COLUMNS = 10
_LISTED = 8  # items in one line
_PACKED = 20  # and in one bin
_LIMITS = 100  # constraints, knapsacks or labels that get a line each


def _text(cell: object) -> str:
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _quality(result: Result) -> str:
    return "optimal" if result.optimal else f"gap {percent(result.gap)}, bound {result.bound}"


def _filling(load: Any, capacity: Any) -> str:
    share = f" ({float(load) / float(capacity):.1%})" if 0 < capacity < 1e300 else ""
    return f"{_text(load)} of {_text(capacity)}{share}"


def _surplus(instance: Instance, difference: Any) -> str:
    return listed_items(instance.names, np.flatnonzero(difference > 0), difference[difference > 0], _LISTED)


def _method(result: Result) -> str:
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
        lines = list(zip(weight_headings(instance), map(_filling, weights, instance.capacities), strict=True))
    else:
        lines, loads = [], knapsack_loads(instance.rows, *result.placement)
        for at, (items, counts) in enumerate(contents(*result.placement)):
            filled = ", ".join(map(_filling, plain(loads[at]), (instance.knapsack_capacities or ())[at]))
            lines.append((f"knapsack {at + 1}", f"{filled}: {listed_items(instance.names, items, counts, _LISTED)}"))
    return _first(lines)


def _first(lines: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return lines if len(lines) <= _LIMITS else [*lines[:_LIMITS], ("...", f"{len(lines) - _LIMITS:,} more")]


def report(instance: Instance, result: Result) -> None:
    headings, rows, count = selection_rows(instance, result, (_SHOWN - _TAIL, _TAIL), _COLUMNS)
    texts = [list(map(_text, row)) for row in rows]
    if count > len(rows):
        texts.insert(-_TAIL, [f"... {count - len(rows):,} more"])
    if texts:
        print_table(headings, texts, 1)
        click.echo()

    copies = f", {sum(result.counts[result.items].tolist()):,} copies" if instance.quantity is not None else ""
    hint = " (--output lists all)" if count > len(rows) else ""
    lines = [
        ("items", f"{len(result.items):,} of {instance.n:,}{copies}{hint}"),
        ("value", f"{_text(result.value)} ({_quality(result)})"),
        *_limits(instance, result),
        *(line for rule in instance.rules for line in _first(rule.standing_lines(result.counts, instance.items))),
        ("method", _method(result)),
    ]
    _print_lines(lines)


def _print_lines(lines: list[tuple[str, str]]) -> None:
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
            _text(result.value),
            "proven" if result.optimal else f"bound {result.bound}",
            *(_surplus(instance, sign * (result.counts - best.counts)) for sign in (1, -1)),
        ]
        for rank, result in enumerate(results, 1)
    ]
    print_table(["rank", "value", "place", "with", "without"], [rows[0][:3], *rows[1:]], 5)


def report_packing(instance: Instance, result: Result) -> None:
    """A line for each group of equal bins, the most frequent first."""
    groups, count = equal_bins(instance, result, _LIMITS)
    rows = []
    for number, items, copies in groups:
        (loads,) = knapsack_loads(instance.rows, placement(0, items, copies), 1)
        order = np.argsort(-instance.rows[0][items].astype(float), kind="stable")
        labels = [item_label(instance, item) for item in items[order[:_PACKED]]]
        inside = listed_items(labels, np.arange(len(items)), copies[order], _PACKED)
        rows.append([f"{number:,} ×", *map(_filling, plain(loads), instance.capacities), inside])
    if rows:
        headings = ["bins", *weight_headings(instance), "contents"]
        widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)][:-1]
        for row in (headings, *rows):
            click.echo("  ".join(map(printable, [*map(str.rjust, row, widths), row[-1]])))
        if count > len(groups):
            click.echo(f"... {result.value - sum(one.number for one in groups):,} more bins (--output lists all)")
        click.echo()
    in_all = f", {sum(result.counts.tolist()):,} copies" if instance.quantity is not None else ""
    bins = f"{result.value} ({_quality(result)})"
    _print_lines([("items", f"{len(result.items):,}{in_all}"), ("bins", bins), ("method", _method(result))])
