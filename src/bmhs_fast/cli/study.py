"""``bmhs study``."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .._support.extras import require
from .arguments import METHOD_HELP, open_instances, reading_options

if TYPE_CHECKING:
    from concurrent.futures import Executor

_OWN_HELP = "Or an algorithm of your own, as module:function or file.py:function."


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="paper | FILE|NAME...")
@click.option("--method", "methods", multiple=True, metavar="M", help=f"Repeat it for each. {METHOD_HELP} {_OWN_HELP}")
@click.option("--runs", type=int, help="Runs of each method on each instance; 30 by default.")
@click.option("--seed", default=0, show_default=True, help="The study's seed.")
@click.option("--evaluations", type=int, help="The budget of a run; 50,000 by default.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="The budget of a run, in time instead.")
@click.option("--output", "-o", type=Path, metavar="FOLDER", help="Keep runs, tables and plots here; resume from it.")
@click.option(
    "--table", type=click.Choice(["terminal", "markdown", "csv", "latex"]), default="terminal", help="What to print."
)
@click.option("--baseline", metavar="M", help="The method that the others are tested against; by default the first.")
@click.option(
    "--gap-to",
    type=click.Choice(["bound", "stated"]),
    help="Take gaps to the optimum or best bound, or to each file's stated value, and show them in the paper's table.",
)
@click.option("--workers", type=int, help="Local workers; all cores by default.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
@click.option("--quick", is_flag=True, help="With paper: 3 runs on a twentieth of the budgets.")
@reading_options
def study(
    sources: tuple[str, ...],
    methods: tuple[str, ...],
    runs: int | None,
    seed: int,
    evaluations: int | None,
    time_limit: float | None,
    output: Path | None,
    table: str,
    baseline: str | None,
    gap_to: str | None,
    workers: int | None,
    scheduler: str | None,
    quick: bool,
    **reading: Any,
) -> None:
    """Compare methods on instances, or repeat the paper's study with `bmhs study paper`."""
    from ..study import RunError, run_study
    from ..study.paper import EXPERIMENTS, QUICK_RUNS
    from .study_methods import baseline_among, contender_from
    from .study_report import Report

    if sources == ("paper",):
        if methods or evaluations is not None or time_limit is not None or baseline is not None:
            raise ValueError("the paper fixes the methods and the budgets; name instances to choose your own")
        output = output or Path("paper-study", "quick" if quick else "")
        report = Report(output, table, "bmhs", gap_to)
    elif quick:
        raise ValueError("--quick goes with 'bmhs study paper' only")
    else:
        contenders = [contender_from(text) for text in methods or ("bmhs", "bmhs+")]
        instances = [one for source in sources for one in open_instances(source, every=True, **reading)]
        report = Report(output, table, baseline_among(contenders, methods, baseline), gap_to)
        report.check(instances)

    with _cluster(scheduler) as executor:
        if output is not None:
            output.mkdir(parents=True, exist_ok=True)
        shared: dict[str, Any] = {"seed": seed, "workers": workers, "executor": executor, "progress": True}
        if sources == ("paper",):
            assert output is not None
            for part in EXPERIMENTS:
                count = runs if runs is not None else QUICK_RUNS if quick else part.runs
                path = output / f"{part.name}.jsonl"
                report.check(part.instances(quick))
                found = run_study(part.methods, part.instances(quick), runs=count, path=path, **shared)
                report.tables(found, part.name, part.title)
                if part.has_figures:
                    report.papers_figures(found)
        else:
            shared |= {"runs": 30 if runs is None else runs, "evaluations": evaluations, "time_limit": time_limit}
            try:
                found = run_study(contenders, instances, path=output and output / "runs.jsonl", **shared)
            except RunError as error:
                kept = "" if output is None else f". The finished runs are kept in {output / 'runs.jsonl'}"
                raise click.ClickException(f"{error}{kept}") from None
            report.tables(found, "results", "Results")
            report.plots(found)
    if output is not None:
        click.echo(f"Runs, tables and plots are in {output}", err=True)


@contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    with require("distributed", "dask", "--scheduler").Client(address, timeout=10, set_as_default=False) as client:
        yield client.get_executor(pure=False)
