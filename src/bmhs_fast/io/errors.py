"""The error that every reader raises, and the warning that it gives."""

from __future__ import annotations

from collections.abc import Sequence


def placed(problem: str, line: int | None, source: str | None) -> str:
    place = ", ".join(filter(None, [source, f"line {line}" if line else None]))
    return f"{place}: {problem}" if place else problem


class ReadError(ValueError):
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

    def __str__(self) -> str:
        return placed(self.problem, self.line, self.source)


class ReadWarning(UserWarning):
    """A file was read, but perhaps not as its author meant: something was skipped, ignored or guessed."""


class CodePageWarning(ReadWarning, UnicodeWarning):
    """The text's encoding had to be guessed."""


def option(name: str, *choices: str) -> str:
    """How to give an option, on the command line and in Python."""
    flag = name.replace("_", "-").removesuffix("s")
    return f"--{flag}{' ' if choices else ''}{' or '.join(choices)} ({name}= in Python)"


def listed(words: Sequence[object]) -> str:
    return ", ".join(map(shown, words[:12])) + (", ..." if len(words) > 12 else "")


def shown(cell: object) -> str:
    """A cell or a word as it is quoted in a message: short, and on one line."""
    text = str(cell)
    return repr(text if len(text) <= 40 else text[:37] + "...")
