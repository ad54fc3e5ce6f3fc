"""Arguments that several commands share: sources of instances, how to read them, and methods."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar

import click

from .._support.types import Number
from ..datasets import NAMES, load
from ..instance import Instance
from ..io.measures import as_measure
from ..io.measures import parse as parse_measure
from ..io.numerals import decimal_mark, is_percentage, parse
from ..io.options import FORMATS, Options
from ..io.reading import one_of_several, read_with, with_capacity
from ..io.writing import check_selection_path
from ..methods import METHODS, Method, resolve
from ..plot import check_path as check_plot_path
from ._leave import leaving_on_ctrl_c

Command = TypeVar("Command", bound=Callable[..., Any])

METHOD_HELP = f"One of {', '.join(METHODS)}; with parameters, as in bmhs:hms=10,hmcr=0.995."
_KNAPSACK_HELP = "The capacity of one of several knapsacks; with several weights, as in 100/8."
_LIMIT_HELP = (
    "WHAT is items; a column of numbers (its total); a column of text (each label); COLUMN:LABEL; 'NUMBERS by COLUMN' "
    "or 'NUMBERS by COLUMN:LABEL' (a total for labels); "
    "'distinct COLUMN' or 'distinct COLUMN each 4' (labels that occur)."
)
_SLOT_HELP = "Fill this slot N times, with items whose cell names it, as in PG/SG."
_LISTS_HELP = "Its cells are lists of labels, separated by / , ; or |."
_REQUIRE_HELP = "A only with B; or with one of several, as in 'B|C'."
capacity_option = click.option(
    "--capacity", multiple=True, metavar="[COLUMN=]C", help="A capacity; repeat it for several."
)
_ITEMS = (
    click.option("--index", type=int, help="Which instance of a file that has several, from 0."),
    click.option("--format", type=click.Choice(FORMATS), metavar="NAME", help=f"One of {', '.join(FORMATS)}."),
    click.option("--value-column", metavar="COLUMN", help="A table's value column: its heading or number."),
    click.option(
        "--weight-column",
        "--weight-columns",
        "weight_columns",
        multiple=True,
        metavar="COLUMN",
        help="Likewise; may repeat.",
    ),
    click.option("--name-column", metavar="COLUMN", help="Likewise."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1250."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--total-row", type=click.Choice(["skip", "keep"]), help="For a row that looks like a total."),
    click.option("--empty", type=click.Choice(["skip", "zero"]), help="For a row with an empty cell."),
    click.option("--skip-unusable", is_flag=True, help="Skip and count rows with a negative weight or no number."),
    click.option("--quantity-column", metavar="COLUMN", help="The column with the copies of each item."),
    click.option("--quantity", metavar="N", help="So many copies of every item, or inf."),
)
_RULES = (
    click.option("--knapsack", "--knapsacks", "knapsacks", multiple=True, metavar="C", help=_KNAPSACK_HELP),
    click.option("--minimize", is_flag=True, help="Find the least total value."),
    click.option("--at-least", multiple=True, metavar="WHAT=N", help=_LIMIT_HELP),
    click.option("--at-most", multiple=True, metavar="WHAT=N", help="Likewise."),
    click.option("--exactly", multiple=True, metavar="WHAT=N", help="Likewise."),
    click.option("--slot", "--slots", "slots", multiple=True, metavar="COLUMN:SLOT=N", help=_SLOT_HELP),
    click.option("--list-column", "--list-columns", "list_columns", multiple=True, metavar="COLUMN", help=_LISTS_HELP),
    click.option("--category-budgets", is_flag=True, help="Keep a Pabulib file's budget for each category."),
    click.option("--include", multiple=True, metavar="ITEM", help="Take this item: its name, or else its index."),
    click.option("--exclude", multiple=True, metavar="ITEM", help="Leave this item."),
    click.option("--conflict", "--conflicts", "conflicts", multiple=True, nargs=2, metavar="A B", help="Not both."),
    click.option("--require", "--requires", "requires", multiple=True, nargs=2, metavar="A B", help=_REQUIRE_HELP),
    click.option("--requires-column", metavar="COLUMN", help="Its cells list the items that each row needs."),
    click.option("--conflicts-column", metavar="COLUMN", help="Its cells list the items that each row rules out."),
)


def with_options(options: Sequence[Callable[[Any], Any]], command: Command) -> Command:
    for add_option in reversed(options):
        command = add_option(command)
    return command


def item_options(command: Command) -> Command:
    return with_options(_ITEMS, command)


def reading_options(command: Command) -> Command:
    return with_options((capacity_option, *_ITEMS, *_RULES), command)


def check_outputs(source: str, output: Path | None, plot: Path | None) -> None:
    """Raise now what would otherwise be raised after a long run."""
    for path, check in ((output, check_selection_path), (plot, check_plot_path)):
        if path is not None:
            check(path)
            check_is_no_input(path, source)


def check_is_no_input(path: Path, source: str) -> None:
    if path.exists() and Path(source).exists() and path.samefile(source):
        raise ValueError(f"{path} is the input; choose another name, so that it is not overwritten")


def number(text: str, option: str, mark: str | None = None) -> Number:
    if text.strip().lower() in ("inf", "infinity"):
        return math.inf
    if (measure := as_measure(text)) is None:
        return parse(text, decimal_mark([text]) or mark, f"for {option}", None)
    if measure.unit is not None:
        raise ValueError(f"{text!r} for {option} is not a number; leave out the unit, and give it in that of the file")
    return parse_measure(measure, mark, f"for {option}", None, trust_points=True, in_inches=False)


def has_unit(text: str) -> bool:
    measure = as_measure(text)
    return is_percentage(text) or (measure is not None and measure.unit is not None)


def _capacity(given: tuple[str, ...], mark: str | None) -> Any:
    parts = [entry.rpartition("=") for entry in given]
    # Only a table can tell whether a unit, or a percentage, is that of the weights.
    numbers = [text if has_unit(text) else number(text, "--capacity", mark) for _, _, text in parts]
    names = [name for name, equals, _ in parts if equals]
    if names and len(set(names)) != len(given):
        raise ValueError("--capacity must name each column once, or name none and go by their order")
    return dict(zip(names, numbers, strict=True)) if names else numbers or None


def keyed_numbers(given: Iterable[str], flag: str, form: str, mark: str | None) -> dict[str, Number]:
    numbers = {}
    for subject, equals, text in (entry.rpartition("=") for entry in given):
        if not (equals and subject) or subject in numbers:
            raise ValueError(f"{flag} takes {form}, each once, not {subject + equals + text!r}")
        numbers[subject] = number(text, flag, mark)
    return numbers


def open_instances(source: str, *, every: bool, index: int | None, **options: Any) -> list[Instance]:
    """A built-in instance, or those of a file: all if `every` and no index is given, else one."""
    mark, quantity = options["decimal"], options["quantity"]
    options["capacity"] = _capacity(options["capacity"], mark)
    options["quantity"] = None if quantity is None else number(quantity, "--quantity", mark)
    options["knapsacks"] = [
        [number(one, "--knapsack", mark) for one in text.split("/")] for text in options.get("knapsacks", ())
    ] or None
    for side in ("at_least", "at_most", "exactly"):
        flag = "--" + side.replace("_", "-")
        options[side] = keyed_numbers(options.get(side, ()), flag, "items=N, COLUMN=N or COLUMN:LABEL=N", mark)
    options["slots"] = keyed_numbers(options.get("slots", ()), "--slot", "COLUMN:SLOT=N", mark)
    if source != "-" and not os.path.exists(source):
        if source.upper() not in NAMES:
            raise ValueError(f"{source}: no such file, nor a built-in instance (KP1 to KP14)")
        return [with_capacity(load(source), Options(**options))]
    is_whole_process = click.get_current_context().obj  # and not a call of `main` from another program
    with leaving_on_ctrl_c() if is_whole_process else nullcontext():
        instances = read_with(source, Options(**options))
    return instances if every and index is None else [one_of_several(instances, source, index)]


def method_from(text: str) -> Method:
    """A method from ``name`` or ``name:parameter=value,...``."""
    name, _, settings = text.partition(":")
    method = resolve(name.strip())
    known, changes = [parameter.name for parameter in fields(method)], {}
    for setting in filter(None, settings.split(",")):
        key, _, given = (part.strip() for part in setting.partition("="))
        if key not in known:
            raise ValueError(f"{method.name} has no parameter {key!r}; it has {', '.join(known)}")
        changes[key] = _literal(given)
    return replace(method, **changes)


def _literal(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return {"true": True, "false": False, "none": None}.get(text.lower(), text)
