"""Checks of scalar arguments, with errors that name them, and warnings that point at the caller."""

from __future__ import annotations

import math
import numbers
import os
import reprlib
import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from typing import Any

import numpy as np

from .errors import InputTypeError, InputValueError

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 60
_BRIEF.maxlevel = 2
_IS_QUIET = ContextVar("is_quiet", default=False)


def brief(given: object) -> str:
    """Any object as a message quotes it, however long, deep or broken it is."""
    try:
        return _BRIEF.repr(given)
    except Exception:  # such as a whole number of more digits than Python will print
        return f"<{type(given).__name__}>"


def whole(number: Any, name: str, least: int, most: int = 2**63 - 1) -> int:
    """A whole number within limits; 1e6 counts as one."""
    if isinstance(number, float) and number.is_integer():
        number = int(number)
    if isinstance(number, bool | np.timedelta64) or not isinstance(number, numbers.Integral):
        raise InputTypeError(f"{name} must be a whole number, not {brief(number)}").at(name)
    if not least <= int(number) <= most:
        limit = f"at least {least}" if int(number) < least else f"at most {most:,}"
        raise InputValueError(f"{name} must be {limit}, not {spelled_out(number)}").at(name)
    return int(number)


def real(number: Any, name: str, least: float, most: float = math.inf) -> float:
    if isinstance(number, bool | np.timedelta64) or not isinstance(number, numbers.Real | Decimal):
        raise InputTypeError(f"{name} must be a number, not {brief(number)}").at(name)
    is_nan = number.is_nan() if isinstance(number, Decimal) else number != number
    if is_nan or not least <= number <= most:  # type: ignore[operator]
        limits = f"at least {least:g}" if most == math.inf else f"between {least:g} and {most:g}"
        raise InputValueError(f"{name} must be {limits}, not {spelled_out(number)}").at(name)
    if not -1e308 < number < 1e308:  # type: ignore[operator]
        return math.inf if number > 0 else -math.inf  # type: ignore[operator]
    return float(number)


def spelled_out(number: Any) -> str:
    """A number in a message. Python refuses to print thousands of digits."""
    try:
        return str(number)
    except ValueError:
        return "a number of thousands of digits"


def flag(given: Any, name: str) -> bool:
    """Anything that is true or false, as 0 and None are."""
    try:
        return bool(given)
    except (TypeError, ValueError, RecursionError):  # an array
        raise InputTypeError(f"{name} must be True or False, not {brief(given)}").at(name) from None


def printable_name(given: Any, name: str) -> Any:
    """Text, None, or anything else that messages and headings can show in its place."""
    if given is not None and not isinstance(given, str):
        try:
            _ = bool(given), repr(given), str(given)
        except (TypeError, ValueError, RecursionError):
            raise InputTypeError(f"{name} must be text, not {brief(given)}").at(name) from None
    return given


def one_of(given: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(given, str) or given not in choices:
        raise InputValueError(f"{name} must be one of {', '.join(choices)}, not {brief(given)}").at(name)
    return given


def file_path(given: Any, name: str = "path") -> str:
    """The name of a file, as text."""
    if not isinstance(given, str | os.PathLike):
        raise InputTypeError(f"{name} must be the name of a file, not {brief(given)}").at(name)
    path = os.fsdecode(given)
    try:
        is_possible = b"\0" not in os.fsencode(path)
    except UnicodeError:
        is_possible = False
    if not is_possible:
        raise InputValueError(f"{name} is {brief(path)}, which no file can be called").at(name)
    return path


def affordable(size: int, what: str) -> None:
    """Refuse to allocate more than half of this machine's memory."""
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):  # Windows
        memory = 16 << 30
    if size > memory // 2:
        raise InputValueError(
            f"{what} needs {size / 2**30:,.0f} GiB of memory, more than half of the {memory / 2**30:.0f} GiB here"
        )


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the nearest line of the caller's own code."""
    if _IS_QUIET.get():
        return
    level, frame = 1, sys._getframe()
    passed = ("bmhs_fast", "contextlib")
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] in passed:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def without_warnings() -> Iterator[None]:
    """For what the caller has been told already. Unlike `warnings.catch_warnings`, it leaves other threads alone."""
    token = _IS_QUIET.set(True)
    try:
        yield
    finally:
        _IS_QUIET.reset(token)


def cores() -> int:
    """How many processor cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
