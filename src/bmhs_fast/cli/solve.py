"""``bmhs solve``."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import plot as plotting
from .. import solver
from .._call.course import find_top
from .._call.settings import checked_settings
from .._support.checks import real, whole
from .._support.types import Number
from ..instance import Instance
from ..io.conditions import item_finder
from ..io.numerals import is_percentage
from ..io.writing import write_selection
from .arguments import METHOD_HELP, check_outputs, method_from, number, open_instances, reading_options
from .verbose import show_statistics, showing_the_log, verbose_option


@click.command()
@click.argument("source", metavar="FILE|NAME")
@click.option("--method", default="auto", metavar="M", show_default=True, help=METHOD_HELP)
@click.option("--seed", type=int, help="Repeat a run.")
@click.option("--iterations", type=int, help="The most candidates to evaluate.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="With inf, go on until there is a proof.")
@click.option("--target", metavar="VALUE", help="Stop on reaching this value.")
@click.option("--workers", type=int, help="Threads for auto, exact and bmhs+.")
@click.option("--top", type=int, metavar="K", help="List the K best selections.")
@click.option("--differ-by", type=int, metavar="D", help="With --top: each has D items that any earlier one lacks.")
@click.option("--exposure", multiple=True, metavar="[ITEM=]SHARE", help="With --top: the most that an item is in.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else.")
@click.option("--output", "-o", type=Path, metavar="FILE", help="Write the selection: .csv, .tsv, .xlsx or .json.")
@click.option("--plot", type=Path, metavar="FILE", help="Draw the convergence: .png, .svg or .pdf.")
@verbose_option
@reading_options
def solve(
    source: str,
    method: str,
    seed: int | None,
    iterations: int | None,
    time_limit: float | None,
    target: str | None,
    workers: int | None,
    top: int | None,
    differ_by: int | None,
    exposure: tuple[str, ...],
    as_json: bool,
    output: Path | None,
    plot: Path | None,
    verbose: bool,
    **reading: Any,
) -> int:
    """Solve the problem in a file, on standard input (-), or a built-in one (KP1 to KP14)."""
    parameters = method_from(method)
    if top is not None and (iterations, target, plot) != (None, None, None):
        raise ValueError("--top does not go with --iterations, --target or --plot")
    if top is None and (differ_by is not None or exposure):
        raise ValueError("--differ-by and --exposure need --top")
    check_outputs(source, output, plot)
    (instance,) = open_instances(source, every=False, **reading)
    if top is None:
        goal = None if target is None else number(target, "--target", reading["decimal"])
        shared: dict[str, Any] = {"method": parameters, "seed": seed, "time_limit": time_limit, "workers": workers}
        with showing_the_log(verbose):
            results = [solver.solve(instance, iterations=iterations, target=goal, progress=not verbose, **shared)]
    else:
        shares = _shares(exposure, instance, reading["decimal"])
        count = whole(top, "--top", 1, solver.MOST_SELECTIONS)
        settings = checked_settings(parameters, seed, None, time_limit, None, workers)
        with showing_the_log(verbose):
            results, are_all = find_top(instance, count, differ_by, shares, settings, None, not verbose)
        if len(results) < top:
            cause = "there are no more" if are_all else "the run stopped before it found more"
            click.echo(f"bmhs: only {len(results):,} of the {top:,} selections asked for: {cause}", err=True)
    result = results[0]
    if verbose:
        show_statistics(result)
    try:
        if output is not None:
            write_selection(instance, result if top is None else results, output)
        if plot is not None:
            plotting.save(plotting.convergence(result, instance.name), plot)
    finally:  # a full disk must not cost the answer
        if as_json:
            click.echo(json.dumps(result.to_dict() if top is None else [one.to_dict() for one in results]))
        else:
            from .report import report, report_top  # rich is slow to import

            if top is None:
                report(instance, result)
            else:
                report_top(instance, results)
    return 130 if results[-1].stop_reason == "interrupted" else 0


def _shares(given: tuple[str, ...], instance: Instance, mark: str | None) -> Any:
    """One for all items, or one for each. A share may be a percentage."""
    shares: dict[str | None, Number] = {}
    for name, equals, text in (entry.rpartition("=") for entry in given):
        if (key := name if equals else None) in shares:
            raise ValueError(f"--exposure is given twice for {name or 'all items'}")
        shares[key] = number(text, "--exposure", mark)
        if is_percentage(text):
            shares[key] = float(shares[key]) / 100
        real(shares[key], f"the exposure of {name!r}" if equals else "exposure", 0, 1)
    if shares.keys() <= {None}:
        return shares.get(None)
    each = [shares.pop(None, 1)] * instance.n
    find = item_finder(instance.names, ())
    for key, share in shares.items():
        each[instance.items.indices(np.array([find(key)], object), "--exposure")[0]] = share
    return each
