"""``bmhs study``."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import plot
from .._support.extras import require
from ..io.writing import write_atomically
from .arguments import METHOD_HELP, method_from, open_instances, reading_options

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ..study import Study


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="paper | FILE|NAME...")
@click.option("--method", "methods", multiple=True, metavar="M", help=f"Repeat it for each. {METHOD_HELP}")
@click.option("--runs", type=int, help="Runs of each method on each instance; 30 by default.")
@click.option("--seed", default=0, show_default=True, help="The study's seed.")
@click.option("--evaluations", type=int, help="The budget of a run; 50,000 by default.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="The budget of a run, in time instead.")
@click.option("--output", "-o", type=Path, metavar="FOLDER", help="Keep runs, tables and plots here; resume from it.")
@click.option(
    "--table", type=click.Choice(["terminal", "markdown", "csv", "latex"]), default="terminal", help="What to print."
)
@click.option("--workers", type=int, help="Local threads; all cores by default.")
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
    workers: int | None,
    scheduler: str | None,
    quick: bool,
    **reading: Any,
) -> None:
    """Compare methods on instances, or repeat the paper's study with `bmhs study paper`."""
    from ..study import run_study
    from ..study.paper import EXPERIMENTS, QUICK_RUNS

    if sources == ("paper",):
        if methods or evaluations is not None or time_limit is not None:
            raise ValueError("the paper fixes the methods and the budgets; name instances to choose your own")
        output = output or Path("paper-study", "quick" if quick else "")
    elif quick:
        raise ValueError("--quick goes with 'bmhs study paper' only")
    else:
        contenders = [method_from(text) for text in methods or ("bmhs", "bmhs+")]
        instances = [one for source in sources for one in open_instances(source, every=True, **reading)]

    with _cluster(scheduler) as executor:
        if output is not None:
            output.mkdir(parents=True, exist_ok=True)
        shared: dict[str, Any] = {"seed": seed, "workers": workers, "executor": executor, "progress": True}
        if sources == ("paper",):
            assert output is not None
            for part in EXPERIMENTS:
                count = runs if runs is not None else QUICK_RUNS if quick else part.runs
                path = output / f"{part.name}.jsonl"
                found = run_study(part.methods, part.instances(quick), runs=count, path=path, **shared)
                _report(found, part.name, part.title, "bmhs", table, output)
                if part.has_figures:
                    _draw(found, [output / f"figure{number}" for number in range(1, 5)])
        else:
            shared |= {"runs": 30 if runs is None else runs, "evaluations": evaluations, "time_limit": time_limit}
            found = run_study(contenders, instances, path=output and output / "runs.jsonl", **shared)
            _report(found, "results", "Results", None, table, output)
            if output is not None:
                stems = (re.sub(r"[^\w-]+", "_", name)[:80] for name in found.instances)
                _draw(found, [output / f"convergence-{number}-{stem}" for number, stem in enumerate(stems, 1)])
    if output is not None:
        click.echo(f"Runs, tables and plots are in {output}", err=True)


@contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    with require("distributed", "dask", "--scheduler").Client(address, timeout=10, set_as_default=False) as client:
        yield client.get_executor(pure=False)


def _report(found: Study, stem: str, title: str, baseline: str | None, form: str, output: Path | None) -> None:
    from ..study.tables import FORMATS

    tables = {stem: replace(found.summary(), title=title)}
    if len(found.methods) > 1:
        tables |= {f"{stem}-tests": found.rank_sum_tests(baseline), f"{stem}-ranks": found.friedman()}
    if output is not None:
        for name, table in tables.items():
            for format, suffix in FORMATS.items():
                write_atomically(output / (name + suffix), table.render(format).encode(errors="replace"))
    if form == "csv":  # several tables would not make one CSV file
        click.echo(tables[stem].to_csv().replace("\r\n", "\n"), nl=False)  # the stream adds the platform's own ending
        return
    for table in tables.values():
        if form == "terminal":
            table.print()
        click.echo("" if form == "terminal" else table.render(form))


def _draw(found: Study, stems: list[Path]) -> None:
    try:
        for instance, stem in zip(found.instances, stems, strict=True):
            figure = found.plot(instance)
            plot.save(figure, stem.with_suffix(".png"))
            plot.save(figure, stem.with_suffix(".pdf"))
    except ImportError as error:
        click.echo(f"bmhs: no plots were drawn: {error}", err=True)
