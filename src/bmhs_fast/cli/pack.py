"""``bmhs pack`` and ``bmhs balance``."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from .. import plot as plotting
from .. import solver
from .._support.types import Number
from ..instance import Instance
from ..io.bin_tables import write_packing
from ..io.measures import as_measure
from ..io.stock import in_the_weights_unit, read_stock
from ..result import Result
from ..rules import Distinct
from ..stock import Bin
from .arguments import (
    Command,
    capacity_option,
    check_outputs,
    has_unit,
    item_options,
    number,
    open_instances,
    with_options,
)
from .verbose import show_statistics, showing_the_log, verbose_option

_LIMIT_HELP = (
    "In each bin. WHAT is items; a column of numbers (its total); a column of text (each label); COLUMN:LABEL; "
    "'NUMBERS by COLUMN' (a total for each label); or 'distinct COLUMN' (labels that occur)."
)
_BIN_HELP = "A type of bin; repeat it for several. With several weights, the capacity is as in 64/256."
_SHARED = (
    click.option("--keep-together", metavar="COLUMN", help="Items with the same label share a bin."),
    click.option("--at-most", multiple=True, metavar="WHAT=N", help=_LIMIT_HELP),
    click.option(
        "--conflict", "--conflicts", "conflicts", multiple=True, nargs=2, metavar="A B", help="Not in one bin."
    ),
    click.option(
        "--list-column",
        "--list-columns",
        "list_columns",
        multiple=True,
        metavar="COLUMN",
        help="Its cells are lists of labels.",
    ),
    click.option("--seed", type=int, help="Repeat a run."),
    click.option("--time-limit", type=float, metavar="SECONDS", help="Without one, about a second's work."),
    click.option("--workers", type=int, help="Threads for the search."),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else."),
    click.option("--output", "-o", type=Path, metavar="FILE", help="Write the bins: .csv, .tsv, .xlsx or .json."),
    click.option("--plot", type=Path, metavar="FILE", help="Draw the bins: .png, .svg or .pdf."),
    verbose_option,
)
_FOR_THE_STOCK_TOO = ("decimal", "encoding", "total_row")


def _shared_options(command: Command) -> Command:
    return with_options(_SHARED, item_options(command))


class _NamedLabels(list[Any]):
    """Labels with their heading, as a pandas column has one."""

    name: str | None = None


@click.command()
@click.argument("source", metavar="FILE")
@capacity_option
@click.option("--bin", "bins", multiple=True, metavar="CAPACITY[:COST[:AVAILABLE]]", help=_BIN_HELP)
@click.option("--stock", metavar="FILE", help="A table of such types: capacities, and maybe cost, quantity and name.")
@click.option("--kerf", metavar="WIDTH", help="What is lost between two neighbours.")
@click.option("--separate-by", metavar="COLUMN", help="Items with different labels never share a bin.")
@click.option("--prefer-offcut", is_flag=True, help="At the same cost, leave the largest single leftover.")
@_shared_options
def pack(
    source: str,
    bins: tuple[str, ...],
    stock: str | None,
    kerf: str | None,
    separate_by: str | None,
    prefer_offcut: bool,
    **options: Any,
) -> int:
    """Put all items of a file, or of standard input (-), into the fewest or the cheapest bins."""
    run, show = _take_shared(source, options)
    if stock is not None:
        check_outputs(stock, show["output"], show["plot"])
    if bins or stock is not None:
        if options["capacity"]:
            raise ValueError("--capacity does not go with --bin or --stock; give that capacity as one more --bin")
        options["capacity"] = ("inf",) * (len(_capacities_in(bins[0].split(":")[0])) if bins else 1)
    items, rules, families = _open_items(source, separate_by, options)
    mark = options["decimal"]
    types = [_bin(text, items, mark) for text in bins]
    if stock is not None:
        types += read_stock(stock, items, families, **{name: options[name] for name in _FOR_THE_STOCK_TOO})
    if len({one.cost is None for one in types}) > 1:
        raise ValueError("some types of bin have a cost and others have none; give one for all, or for none")
    width = 0 if kerf is None else _amount(kerf, "kerf", items, 0, mark)
    bare = items.replace(rules=()) if rules["each_bin"] or families or rules["keep_together"] else items
    keywords: dict[str, Any] = {"kerf": width, "separate_by": _labels(families), "prefer_offcut": prefer_offcut}
    return _run(partial(solver.pack, bare, types or None, **keywords, **rules, **run), items, **show)


@click.command()
@click.argument("source", metavar="FILE")
@click.option("--bins", type=int, metavar="N", help="How many there are.")
@click.option("--speed", "--speeds", "speeds", multiple=True, metavar="S", help="That of one bin; repeat it for each.")
@click.option("--at-least", multiple=True, metavar="items=N", help="In each bin.")
@click.option("--exactly", multiple=True, metavar="items=N", help="Likewise.")
@_shared_options
def balance(source: str, bins: int | None, speeds: tuple[str, ...], **options: Any) -> int:
    """Share all items of a file, or of standard input (-), among some bins, so that the fullest is lightest."""
    run, show = _take_shared(source, options)
    if bins is None and not speeds:
        raise ValueError("give the number of bins with --bins, or the speed of each with --speed")
    items, rules, _ = _open_items(source, None, options | {"capacity": ("inf",), "is_for_balance": True})
    if items.m > 1:
        listing = ", ".join(map(repr, items.constraint_names or range(1, items.m + 1)))
        raise ValueError(f"the items have the weights {listing}; choose the one to balance with --weight-column")
    each = [number(text, "--speed", options["decimal"]) for text in speeds] or None
    bare = items.replace(rules=()) if rules["each_bin"] or rules["keep_together"] else items
    return _run(partial(solver.balance, bare, bins, speeds=each, **rules, **run), items, **show)


def _take_shared(source: str, options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those for the run, and those for showing its result. The options for reading stay."""
    run = {name: options.pop(name) for name in ("seed", "time_limit", "workers")}
    show = {name: options.pop(name) for name in ("as_json", "output", "plot", "verbose")}
    check_outputs(source, show["output"], show["plot"])
    return run | {"progress": not show["verbose"]}, show


def _open_items(
    source: str, separate_by: str | None, options: dict[str, Any]
) -> tuple[Instance, dict[str, Any], Distinct | None]:
    """The items as they were read, the keywords for their rules, and the rule that has the labels to separate by."""
    options = options.copy()
    columns = {"separate_by": separate_by, "keep_together": options.pop("keep_together")}
    named = [column for column in columns.values() if column is not None]
    (items,) = open_instances(source, every=False, weights_only=True, label_columns=named, **options)
    if not (named or any(options.get(name) for name in ("at_most", "at_least", "exactly", "conflicts"))):
        return items, {"each_bin": (), "keep_together": None}, None  # a file's own rules are then refused
    labels = [rule for rule in items.rules if isinstance(rule, Distinct) and rule.at_least == 0]
    each_bin = [rule for rule in items.rules if not any(rule is one for one in labels)]
    together = None if columns["keep_together"] is None else labels[-1]
    return items, {"each_bin": each_bin, "keep_together": _labels(together)}, None if separate_by is None else labels[0]


def _labels(rule: Distinct | None) -> _NamedLabels | None:
    if rule is None:
        return None
    column = _NamedLabels(rule.labels)
    column.name = rule.name
    return column


def _capacities_in(text: str) -> list[str]:
    """A slash parts them, unless it is that of a fraction after a whole number, as in 96 1/2."""
    return [text] if " " in text.strip() and as_measure(text) else text.split("/")


def _amount(text: str, what: str, items: Instance, row: int, mark: str | None) -> Number:
    measure = as_measure(text)
    if measure is not None and has_unit(text):
        return in_the_weights_unit(measure, text, what, items, row, mark)
    return number(text, f"the {what}", mark)


def _bin(text: str, items: Instance, mark: str | None) -> Bin:
    """An empty cost is none, as in 2400::10."""
    capacity, *more = text.split(":")
    sizes = _capacities_in(capacity)
    if len(more) > 2 or len(sizes) != items.m or not capacity:
        form = "/".join(["CAPACITY"] * items.m)
        raise ValueError(f"--bin takes {form}[:COST[:AVAILABLE]], not {text!r}")
    cost, available = (number(part, "--bin", mark) if part else None for part in [*more, "", ""][:2])
    capacities = [_amount(size, "capacity", items, row, mark) for row, size in enumerate(sizes)]
    return Bin(
        capacities[0] if items.has_flat_weights else capacities, cost, math.inf if available is None else available
    )


def _run(
    call: Callable[[], Result], items: Instance, as_json: bool, output: Path | None, plot: Path | None, verbose: bool
) -> int:
    with showing_the_log(verbose):
        result = call()
    if verbose:
        show_statistics(result)
    try:
        if output is not None:
            write_packing(items, result, output)
        if plot is not None:
            plotting.save(plotting.bins(result, items.replace(rules=()), title=items.name), plot)
    finally:  # a full disk must not cost the answer
        if as_json:
            click.echo(json.dumps(result.to_dict()))
        else:
            from .bin_report import report_bins  # rich is slow to import

            report_bins(items, result)
    return 130 if result.stop_reason == "interrupted" else 0
