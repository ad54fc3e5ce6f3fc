"""What ``--verbose`` shows on standard error: the log while the run lasts, and then its statistics."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import click

from ..result import Result

verbose_option = click.option("--verbose", "-v", is_flag=True, help="Show what the run does, on standard error.")


@contextmanager
def showing_the_log(is_wanted: bool) -> Iterator[None]:
    if not is_wanted:
        yield
        return
    import logging  # which a run without it need not wait for

    logger = logging.getLogger("bmhs_fast")
    handler = logging.StreamHandler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.setLevel(level)
        logger.removeHandler(handler)


def show_statistics(result: Result) -> None:
    width = max(len(name) for name in ["engine", *(record.name for record in result.statistics)])
    click.echo(f"\n{'engine':{width}}  {'work':>14}  {'seconds':>8}  improvements  bounds", err=True)
    for name, work, seconds, improvements, bounds in result.statistics:
        click.echo(f"{name:{width}}  {work:14,}  {seconds:8.3f}  {improvements:12,}  {bounds:6,}", err=True)
    click.echo(err=True)
