"""``bmhs explain`` and ``bmhs frontier``."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from .. import plot as plotting
from .._support.types import Array, Number
from ..instance import Instance
from ..io.conditions import item_finder
from ..io.headings import key, without_unit
from ..io.writing import weight_headings, write_atomically, write_table
from ..result import Result, listed_changes, plain
from ..rules import Total
from .arguments import check_outputs, number, open_instances, reading_options, with_options

if TYPE_CHECKING:
    from ..explanation import Explanation

_SHOWN = 20  # items or points on screen
_LISTED = 6  # items in one cell there
_RUNNING = (
    click.option("--time-limit", type=float, metavar="SECONDS", help="For all the questions together."),
    click.option("--workers", type=int, help="Threads for each question."),
    click.option("--json", "as_json", is_flag=True, help="Print it all as JSON, and nothing else."),
    click.option("--output", "-o", type=Path, metavar="FILE", help="Write it all: .xlsx, .csv, .tsv or .json."),
)


def running_options(command: Any) -> Any:
    return with_options(_RUNNING, command)


@click.command()
@click.argument("source", metavar="FILE|NAME")
@click.option("--item", "items", multiple=True, metavar="ITEM", help="Show this item, and not the closest calls.")
@running_options
@reading_options
def explain(
    source: str,
    items: tuple[str, ...],
    time_limit: float | None,
    workers: int | None,
    as_json: bool,
    output: Path | None,
    **reading: Any,
) -> int:
    """Say what the opposite decision on each item would lose, and what easing each limit would gain."""
    from .. import questions

    check_outputs(source, output, None)
    (instance,) = open_instances(source, every=False, keeps_table=output is not None, **reading)
    asked = np.array(list(map(item_finder(instance.names, ()), items)), object)
    shown = instance.items.indices(asked, "--item").tolist()
    why = questions.explain(instance, None, time_limit, workers=workers, progress=True)
    try:
        if output is not None:
            why.write(output)
    finally:  # a full disk must not cost the answer
        if as_json:
            click.echo(json.dumps(why.to_dict()))
        else:
            _print_explanation(why, shown or why.closest_calls(_SHOWN))
    return 130 if why.stop_reason == "interrupted" else 0


def _print_explanation(why: Explanation, items: list[int]) -> None:
    from .report import MOST_LINES, number_text, print_lines, quality

    _print(why.item_table(items, _LISTED))
    _print(why.limit_table()[: 1 + MOST_LINES])
    unproven = np.count_nonzero(~why.proven) + sum(not limit.proven for limit in why.limits)
    proofs = f"all but {unproven:,}; stopped: {why.stop_reason.replace('_', ' ')}" if unproven else "all"
    hint = f"; {len(items):,} are shown, and --output lists all" if len(items) < why.instance.n else ""
    lines = [
        ("items", f"{len(why.result.items):,} of {why.instance.n:,} chosen{hint}"),
        ("value", f"{number_text(why.result.value)} ({quality(why.result)})"),
        ("proven", f"{proofs}, in {why.runtime:.2g} s"),
    ]
    print_lines(lines)


def _print(table: list[list[Any]]) -> None:
    from .._support.terminal import print_table
    from .report import number_text

    if len(table) > 1:
        rows = [
            [("no", "yes")[cell] if isinstance(cell, bool) else number_text(cell) for cell in row] for row in table[1:]
        ]
        print_table([heading.replace("_", " ") for heading in table[0]], rows, len(table[0]))
        click.echo()


@click.command()
@click.argument("source", metavar="FILE|NAME")
@click.option(
    "--by", metavar="COLUMN", help="The second total: a column of numbers, or items. By default the only weight."
)
@click.option("--high", is_flag=True, help="The second total should be high.")
@click.option("--at", "limits", multiple=True, metavar="LIMIT", help="Only the best within this; may repeat.")
@click.option("--points", type=int, metavar="N", help="Only so many points, spread evenly.")
@click.option("--plot", type=Path, metavar="FILE", help="Draw the frontier: .png, .svg or .pdf.")
@running_options
@reading_options
def frontier(
    source: str,
    by: str | None,
    high: bool,
    limits: tuple[str, ...],
    points: int | None,
    plot: Path | None,
    time_limit: float | None,
    workers: int | None,
    as_json: bool,
    output: Path | None,
    **reading: Any,
) -> int:
    """List the trade-off between the value and a second total, such as the budget or the risk."""
    from .. import questions

    check_outputs(source, output, plot)
    at = [number(text, "--at", reading["decimal"]) for text in limits] or None
    (instance,) = open_instances(
        source, every=False, amount_column=None if by is None or key(by) == "items" else by, **reading
    )
    heading, amounts = _second_total(instance, by)
    run: dict[str, Any] = {"time_limit": time_limit, "workers": workers, "progress": True}
    found = questions.frontier(instance, amounts, minimize=not high, at=at, points=points, **run)
    try:
        if output is not None and output.suffix.lower() == ".json":
            write_atomically(output, (_as_json(found) + "\n").encode())
        elif output is not None:
            write_table(_point_table(instance, heading, found, range(len(found)), instance.n), output, title="frontier")
        if plot is not None:
            plotting.save(plotting.frontier(found, heading, instance.name), plot)
    finally:
        if as_json:
            click.echo(_as_json(found))
        else:
            _print_points(instance, heading, found)
    return 130 if any(result.stop_reason == "interrupted" for _, result in found) else 0


def _second_total(instance: Instance, by: str | None) -> tuple[str, Array]:
    columns = {"items": np.ones(instance.n, np.int64)}
    columns |= {str(rule.name): rule.amounts for rule in instance.rules if isinstance(rule, Total) and rule.name}
    headings = weight_headings(instance)
    if by is None and instance.m == 1:
        by = headings[0]
    for heading in [*headings, *reversed(columns)]:
        if by is not None and key(by) in (key(heading), without_unit(heading)):
            return heading, columns[heading] if heading in columns else instance.rows[headings.index(heading)]
    raise ValueError(
        f"--by must name the second total: a column of numbers, or one of {', '.join([*headings, *columns])}"
    )


def _as_json(found: list[tuple[Number, Result]]) -> str:
    return json.dumps([{"total": plain(total)} | result.to_dict() for total, result in found])


def _point_table(
    instance: Instance, heading: str, found: list[tuple[Number, Result]], shown: Any, most_items: int
) -> list[list[Any]]:
    """Each point's selection is given by how it differs from that in the row above."""
    table: list[list[Any]] = [[heading, "value", "proven", "chosen", "brings in", "drops"]]
    before = np.zeros(instance.n, np.int64)
    for total, result in map(found.__getitem__, shown):
        change, before = result.counts - before, result.counts
        swaps = listed_changes(instance.names, change, most_items)
        table.append([plain(total), plain(result.value), result.optimal, len(result.items), *swaps])
    return table


def _print_points(instance: Instance, heading: str, found: list[tuple[Number, Result]]) -> None:
    from .report import print_lines

    shown = np.unique(np.linspace(0, len(found) - 1, min(len(found), _SHOWN)).round().astype(int)).tolist()
    _print(_point_table(instance, heading, found, shown, _LISTED))
    hint = f"; {len(shown)} are shown, and --output lists all" if len(shown) < len(found) else ""
    lines = [("points", f"{len(found):,}{hint}"), ("proven", f"{sum(result.optimal for _, result in found):,}")]
    if found and found[0][1].stop_reason != "optimal":
        lines.append(("stopped", found[0][1].stop_reason.replace("_", " ")))
    print_lines(lines)
