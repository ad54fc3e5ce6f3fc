"""``bmhs solve``."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import plot as plotting
from .. import solver
from ..instance import Instance
from ..io.writing import check_selection_path, selection_table, weight_headings, write_selection
from ..result import Result, plain
from .arguments import METHOD_HELP, method_from, number, open_instances, reading_options

_SHOWN = 30  # items on screen; the last few of a longer selection follow a gap
_TAIL = 5
_COLUMNS = 10


@click.command()
@click.argument("source", metavar="FILE|NAME")
@click.option("--method", default="auto", metavar="M", show_default=True, help=METHOD_HELP)
@click.option("--seed", type=int, help="Repeat a run.")
@click.option("--iterations", type=int, help="The most candidates to evaluate.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="With inf, go on until there is a proof.")
@click.option("--target", metavar="VALUE", help="Stop on reaching this value.")
@click.option("--workers", type=int, help="Threads for bmhs+ and auto.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else.")
@click.option("--output", "-o", type=Path, metavar="FILE", help="Write the selection: .csv, .tsv, .xlsx or .json.")
@click.option("--plot", type=Path, metavar="FILE", help="Draw the convergence: .png, .svg or .pdf.")
@reading_options
def solve(
    source: str,
    method: str,
    seed: int | None,
    iterations: int | None,
    time_limit: float | None,
    target: str | None,
    workers: int | None,
    as_json: bool,
    output: Path | None,
    plot: Path | None,
    **reading: Any,
) -> int:
    """Solve the problem in a file, on standard input (-), or a built-in one (KP1 to KP14)."""
    parameters = method_from(method)
    for path, check in ((output, check_selection_path), (plot, plotting.check_path)):
        if path is not None:
            check(path)
            if path.exists() and Path(source).exists() and path.samefile(source):
                raise ValueError(f"{path} is the input; choose another name, so that it is not overwritten")
    (instance,) = open_instances(source, every=False, **reading)
    result = solver.solve(
        instance,
        method=parameters,
        seed=seed,
        iterations=iterations,
        time_limit=time_limit,
        target=None if target is None else number(target, "--target", reading["decimal"]),
        workers=workers,
        progress=True,
    )
    try:
        if output is not None:
            write_selection(instance, result, output)
        if plot is not None:
            plotting.save(plotting.convergence(result, instance.name), plot)
    finally:  # a full disk must not cost the answer
        if as_json:
            click.echo(json.dumps(result.to_dict()))
        else:
            _report(instance, result)
    return 130 if result.stop_reason == "interrupted" else 0


def _text(cell: object) -> str:
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _report(instance: Instance, result: Result) -> None:
    from .._support.terminal import percent, print_table, printable

    items, hidden = result.items, max(0, len(result.items) - _SHOWN)
    if hidden:
        items = np.concatenate([items[: _SHOWN - _TAIL], items[-_TAIL:]])
    headings, *rows = (list(map(_text, row[:_COLUMNS])) for row in selection_table(instance, items))
    if hidden:
        rows.insert(-_TAIL, [f"... {hidden:,} more"])
    if rows:
        print_table(headings, rows, 1)
        click.echo()

    quality = "optimal" if result.optimal else f"gap {percent(result.gap)}, bound {result.bound}"
    lines = [
        ("items", f"{len(result.items):,} of {instance.n:,}" + (" (--output lists all)" if hidden else "")),
        ("value", f"{_text(result.value)} ({quality})"),
    ]
    loads = plain(result.weight) if isinstance(result.weight, np.ndarray) else [result.weight]
    for heading, load, capacity in zip(weight_headings(instance), loads, instance.capacities, strict=True):
        share = f" ({float(load) / float(capacity):.1%})" if 0 < capacity < 1e300 else ""
        lines.append((printable(heading), f"{_text(load)} of {_text(capacity)}{share}"))
    effort = f"seed {result.seed}, {result.iterations:,} iterations, " if result.iterations else ""
    stop = "" if result.stop_reason == "optimal" else f", stopped: {result.stop_reason.replace('_', ' ')}"
    lines.append(("method", f"{result.method}, {effort}{result.runtime:.2g} s{stop}"))
    width = max(len(label) for label, _ in lines)
    for label, text in lines:
        click.echo(f"{label:{width}}  {text}")
