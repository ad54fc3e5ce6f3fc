"""``bmhs convert``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..io.writing import INSTANCE_FORMATS, format_of, instance_text, write
from .arguments import check_is_no_input, open_instances, reading_options


@click.command()
@click.argument("source", metavar="FILE")
@click.argument("target", type=Path, metavar="OUTPUT", required=False)
@click.option("--output", "-o", type=Path, metavar="FILE", help="The same as OUTPUT.")
@click.option(
    "--to", type=click.Choice(INSTANCE_FORMATS), help="The format, where the name of OUTPUT does not tell it."
)
@reading_options
def convert(source: str, target: Path | None, output: Path | None, to: str | None, **options: Any) -> None:
    """Write a problem in another format, with the rules that the options give.

    OUTPUT ends in .json, .mps or .lp, and perhaps then in .gz. Without it, the text goes to standard output.
    """
    if target is not None and output is not None:
        raise ValueError("give OUTPUT or --output, not both")
    target = target or output
    (instance,) = open_instances(source, every=False, **options)
    if target is None or str(target) == "-":
        click.echo(instance_text(instance, to or "json").encode(), nl=False)
        return
    check_is_no_input(target, source)
    if to is None and format_of(target.name) is None:
        raise ValueError(f"{target}: the name must end in .json, .mps or .lp; or give the format with --to")
    write(instance, target, to)
