"""``bmhs pack``."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import click

from .. import plot as plotting
from .. import solver
from ..io.writing import write_packing
from .arguments import check_outputs, item_options, open_instances
from .verbose import show_statistics, showing_the_log, verbose_option


@click.command()
@click.argument("source", metavar="FILE")
@click.option("--seed", type=int, help="Repeat a run.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Without one, about a second's work.")
@click.option("--workers", type=int, help="Threads for the search.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else.")
@click.option("--output", "-o", type=Path, metavar="FILE", help="Write the bins: .csv, .tsv, .xlsx or .json.")
@click.option("--plot", type=Path, metavar="FILE", help="Draw the bins: .png, .svg or .pdf.")
@verbose_option
@item_options
def pack(
    source: str,
    seed: int | None,
    time_limit: float | None,
    workers: int | None,
    as_json: bool,
    output: Path | None,
    plot: Path | None,
    verbose: bool,
    **reading: Any,
) -> int:
    """Put all items of a file, or of standard input (-), into the fewest bins."""
    check_outputs(source, output, plot)
    (instance,) = open_instances(source, every=False, weights_only=True, **reading)
    with showing_the_log(verbose):
        result = solver.pack(instance, time_limit=time_limit, seed=seed, workers=workers, progress=not verbose)
    if verbose:
        show_statistics(result)
    try:
        if output is not None:
            write_packing(instance, result, output)
        if plot is not None:
            plotting.save(plotting.bins(result, instance, title=instance.name), plot)
    finally:  # a full disk must not cost the answer
        if as_json:
            click.echo(json.dumps(result.to_dict()))
        else:
            from .report import report_packing  # rich is slow to import

            report_packing(instance, result)
    return 130 if result.stop_reason == "interrupted" else 0
