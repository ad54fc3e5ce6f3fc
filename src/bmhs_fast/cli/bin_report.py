"""A result as ``bmhs pack`` and ``bmhs balance`` print it."""

from __future__ import annotations

import click
import numpy as np

from .._support.terminal import printable
from ..instance import Instance
from ..io.bin_plan import BinPlan, EqualBins, as_text
from ..io.writing import weight_headings
from ..result import Result, listed_items, plain
from .report import MOST_LINES, filling, method_line, print_lines, quality

_LISTED = 20  # items in one bin


def report_bins(instance: Instance, result: Result) -> None:
    """A line for each group of equal bins, the most frequent first; or for each balanced bin. Then the totals."""
    plan = BinPlan(instance, result)
    groups, count = plan.equal_bins(MOST_LINES)
    if groups:
        columns = _balance_columns(plan, groups) if plan.is_balanced else _packing_columns(plan, groups)
        widths = [max(map(len, column)) for column in columns]
        for *cells, last in zip(*columns, ["contents", *(_contents(plan, group) for group in groups)], strict=True):
            click.echo("  ".join(map(printable, [*map(str.rjust, cells, widths), last])))
        if count > len(groups):
            click.echo(
                f"... {(result.bin_count or 0) - sum(one.number for one in groups):,} more bins (--output lists all)"
            )
        click.echo()
    in_all = f", {sum(result.counts.tolist()):,} copies" if instance.quantity is not None else ""
    print_lines([("items", f"{len(result.items):,}{in_all}"), *_totals(plan), ("method", method_line(result))])


def _contents(plan: BinPlan, group: EqualBins) -> str:
    order = np.argsort(-plan.instance.rows[0][group.items].astype(float), kind="stable")
    labels = [plan.item_text(item) for item in group.items[order[:_LISTED]]]
    return listed_items(labels, np.arange(len(order)), group.copies[order], _LISTED)


def _packing_columns(plan: BinPlan, groups: list[EqualBins]) -> list[list[str]]:
    """Each with its heading."""
    loads = [plan.loads(group) for group in groups]
    columns = [["bins", *(f"{group.number:,} ×" for group in groups)]]
    if plan.stock.families is not None:
        columns.append([plan.stock.heading, *(plan.family_name(plan.family(group.items)) for group in groups)])
    if plan.has_types:
        columns.append(["stock", *(plan.stock_name(group.kind) for group in groups)])
    pairs = list(zip(groups, loads, strict=True))
    for row, heading in enumerate(weight_headings(plan.instance)):
        columns.append(
            [heading, *(filling(plain(load[row]), plain(plan.capacity(one.kind)[row])) for one, load in pairs)]
        )
    if plan.result.stock is not None:  # else it is just the capacity less the load
        rests = (plan.leftover(one.kind, load[0], int(one.copies.sum())) for one, load in pairs)
        columns.append(["leftover", *map(as_text, rests)])
    return columns


def _balance_columns(plan: BinPlan, groups: list[EqualBins]) -> list[list[str]]:
    speeds = plan.stock.speeds or ()
    loads = [plan.loads(group)[0] for group in groups]
    columns = [
        ["bin", *(str(at + 1) for at in range(len(groups)))],
        [weight_headings(plan.instance)[0], *map(as_text, loads)],
    ]
    if speeds != (1,):
        columns.append(["speed", *(as_text(speeds[group.kind]) for group in groups)])
        columns.append(
            ["time", *(f"{plan.time(one.kind, load):.10g}" for one, load in zip(groups, loads, strict=True))]
        )
    return columns


def _totals(plan: BinPlan) -> list[tuple[str, str]]:
    result = plan.result
    value = f"{as_text(result.value)} ({quality(result)})"
    if plan.is_balanced:
        return [("bins", f"{result.bin_count:,}"), ("highest", value)]
    lines = [("bins", f"{result.bin_count:,}" if plan.has_types else value)]
    if plan.has_types or plan.stock.families is not None:
        purchases = plan.purchases()
        for one in purchases[:MOST_LINES]:
            cost = f", for {as_text(one.cost)}" if plan.has_types else ""
            lines.append(("buy", f"{one.number:,} × {plan.label(one.kind, one.family)}{cost}"))
        if len(purchases) > MOST_LINES:
            lines.append(("...", f"{len(purchases) - MOST_LINES:,} more"))
    if plan.has_types:
        lines.append(("cost", value))
    if (waste := plan.waste()) is not None:
        longest = f", with a longest leftover of {as_text(max(plan.leftovers()))}" if result.stock is not None else ""
        lines.append(("waste", f"{as_text(waste[0])} ({waste[1]:.1%}){longest}"))
    return lines
