"""What the readers' errors and warnings are made of."""

from __future__ import annotations

from collections.abc import Sequence

from .._support.read_errors import ReadError as ReadError
from .._support.read_errors import ReadWarning as ReadWarning
from .._support.read_errors import nearest as nearest
from .._support.read_errors import placed as placed
from .._support.read_errors import shown as shown


class CodePageWarning(ReadWarning, UnicodeWarning):
    """The text's encoding had to be guessed."""


def option(name: str, *choices: str) -> str:
    """How to give an option, on the command line and in Python."""
    flag = name.replace("_", "-").removesuffix("s")
    return f"--{flag}{' ' if choices else ''}{' or '.join(choices)} ({name}= in Python)"


def listed(words: Sequence[object]) -> str:
    return ", ".join(map(shown, words[:12])) + (", ..." if len(words) > 12 else "")
