"""The error that every reader raises, and the warning that it gives."""

from __future__ import annotations

from collections.abc import Collection

from .errors import InputValueError


def placed(problem: str, line: int | None, source: str | None) -> str:
    place = ", ".join(filter(None, [source, f"line {line}" if line else None]))
    return f"{place}: {problem}" if place else problem


class ReadError(InputValueError):
    """A file that cannot be read as a knapsack problem.

    Attributes
    ----------
    problem
        What is wrong, and the option that settles it if there is one.
    line
        Where, counting from 1, if one line (or row of a workbook) is to blame.
    source
        The file's name.
    """

    def __init__(self, problem: str, line: int | None = None, source: str | None = None) -> None:
        super().__init__(problem, line, source)
        self.problem = problem
        self.line = line
        self.source = source

    def name_the_item(self, name: str) -> None:
        self.item = name
        self.problem += f"; that is the item {name!r}"

    def __str__(self) -> str:
        return placed(self.problem, self.line, self.source)


class ReadWarning(UserWarning):
    """A file was read, but perhaps not as its author meant: something was skipped, ignored or guessed."""


def shown(cell: object) -> str:
    """A cell or a word as it is quoted in a message: short, and on one line."""
    text = str(cell)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def nearest(name: str, known: Collection[str]) -> str:
    """A question or a list, to follow a message about an unknown key."""
    from difflib import get_close_matches

    close = get_close_matches(name, known, 1)
    return f"is it {close[0]!r}?" if close else f"the keys are {', '.join(known)}"


ReadError.__module__ = ReadWarning.__module__ = "bmhs_fast.io.errors"  # where pickles look for them
