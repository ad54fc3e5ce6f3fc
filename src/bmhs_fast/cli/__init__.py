"""The ``bmhs`` command."""

from __future__ import annotations

import contextlib
import io
import os
import sys
import warnings
from collections.abc import Sequence

import click

from .. import __version__
from .._support.cpu import cpu_path
from ..result import Infeasible, NoSelection
from .convert import convert
from .generate import generate
from .pack import balance, pack
from .questions import explain, frontier
from .solve import solve
from .study import study

MISTAKE = 2
INFEASIBLE = 3
NO_SELECTION = 4
INTERRUPTED = 130


def _show_version(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        click.echo(f"bmhs-fast {__version__} (CPU path: {cpu_path()})")
        context.exit()


@click.group(
    commands=[solve, explain, frontier, pack, balance, convert, generate, study],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.option(
    "--version",
    is_flag=True,
    expose_value=False,
    is_eager=True,
    callback=_show_version,
    help="Show the version and the CPU path.",
)
def bmhs() -> None:
    """Solve knapsack problems."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. A user's mistake becomes one line on standard error and a non-zero status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal lacks is no error
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: click.echo(f"bmhs: warning: {message}", err=True)
            status = bmhs.main(arguments, "bmhs", standalone_mode=False, obj=arguments is None)
        sys.stdout.flush()
        return status or 0
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        return MISTAKE
    except (click.Abort, KeyboardInterrupt):
        return _complain("interrupted", INTERRUPTED)
    except BrokenPipeError:
        with contextlib.suppress(OSError, ValueError):  # or Python reports it again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Infeasible as error:
        return _complain(f"infeasible: {error}", INFEASIBLE)
    except NoSelection as error:
        return _complain(str(error), INTERRUPTED if error.stop_reason == "interrupted" else NO_SELECTION)
    except click.ClickException as error:
        return _complain(error.format_message())
    except OSError as error:
        return _complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, TypeError, ImportError, MemoryError) as error:
        return _complain(str(error) or "not enough memory")


def _complain(message: str, status: int = MISTAKE) -> int:
    from .._support.terminal import printable

    click.echo(f"bmhs: {printable(' '.join(message.split()))}", err=True)
    return status
