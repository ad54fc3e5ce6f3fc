"""``bmhs generate``."""

from __future__ import annotations

from pathlib import Path

import click

from .. import datasets
from ..io.writing import INSTANCE_FORMATS, instance_text, write

_KINDS = (*datasets.KINDS, *datasets.FAMILIES)


@click.command(epilog=f"KIND is one of: {', '.join(_KINDS)}.")
@click.argument("kind", type=click.Choice(_KINDS), metavar="KIND")
@click.option("--items", "-n", default=100, show_default=True, help="How many items.")
@click.option("--seed", default=0, show_default=True, help="The same seed gives the same problem everywhere.")
@click.option(
    "--constraints", "-m", type=int, help="Constraints for chu-beasley (5); limits, knapsacks or pairs for others."
)
@click.option("--tightness", type=float, help="Capacity over total weight: 0.5 by default, 0.8 for paper.")
@click.option("--range", "data_range", default=1000, show_default=True, help="The largest weight.")
@click.option(
    "--format", type=click.Choice(INSTANCE_FORMATS), help="By default as the name of the output ends, or json."
)
@click.option("--output", "-o", type=Path, metavar="FILE", help="Write here, not to standard output.")
def generate(
    kind: str,
    items: int,
    seed: int,
    constraints: int | None,
    tightness: float | None,
    data_range: int,
    format: str | None,
    output: Path | None,
) -> None:
    """Write a random problem of a standard class."""
    instance = datasets.generate(
        kind, items, seed=seed, tightness=tightness, data_range=data_range, constraints=constraints
    )
    if output is None or str(output) == "-":
        click.echo(instance_text(instance, format or "json"), nl=False)
    else:
        write(instance, output, format)
