"""A researcher's own algorithm, as a method of a study."""

from __future__ import annotations

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from types import CodeType
from typing import TYPE_CHECKING, Any

from .._support.checks import brief

if TYPE_CHECKING:
    from ..instance import Instance
    from .evaluation import Evaluate


@dataclass(frozen=True)
class Custom:
    """An algorithm of your own, for `run_study`.

    Parameters
    ----------
    name
        What the tables and the study's file call it. The seeds of its runs depend on this.
    function
        It is called as ``function(instance, evaluate, seed)`` for each run, and searches until `evaluate`, an
        `Evaluate`, ends the run. What it returns is ignored.
    """

    name: str
    function: Callable[[Instance, Evaluate, int], object]

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise TypeError(f"name must be text, not {brief(self.name)}; the call is Custom(name, function)")
        if not self.name.strip():
            raise ValueError("name is empty")
        if not callable(self.function):
            raise TypeError(f"function must be callable, not {brief(self.function)}")
        if not _takes_three_arguments(self.function):
            raise TypeError(f"the function of {self.name!r} must take three arguments: instance, evaluate and seed")

    def __reduce__(self) -> tuple[Any, ...]:
        """Python's own pickle knows a function only by its name, which a lambda or a notebook's function lacks."""
        import cloudpickle

        return _restore, (self.name, cloudpickle.dumps(self.function))


def _restore(name: str, pickled: bytes) -> Custom:
    return Custom(name, pickle.loads(pickled))


def _takes_three_arguments(function: Callable[..., object]) -> bool:
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):  # a compiled function may not tell
        return True
    try:
        signature.bind("instance", "evaluate", "seed")
    except TypeError:
        return False
    return True


def code_fingerprint(custom: Custom) -> dict[str, str]:
    """A hash of the function's own code and settings, under the Python that compiled it. Empty if there is no code."""
    function: Any = custom.function
    settings: list[Any] = []
    while isinstance(function, partial):
        settings += [function.args, tuple(function.keywords.items())]
        function = function.func
    code = getattr(function, "__code__", None)
    if not isinstance(code, CodeType):
        return {}
    settings += [function.__defaults__, tuple((function.__kwdefaults__ or {}).items())]
    text = _spelled((code, *settings))
    return {str(sys.implementation.cache_tag): hashlib.sha256(text.encode()).hexdigest()[:16]}


def _spelled(given: object) -> str:
    """A text that is the same in every process: without addresses, line numbers, or the order of a set."""
    if isinstance(given, CodeType):
        return _spelled((given.co_code, given.co_names, given.co_consts))
    if isinstance(given, tuple):
        return f"({','.join(map(_spelled, given))})"
    if isinstance(given, frozenset):
        return _spelled(tuple(sorted(map(_spelled, given))))
    if isinstance(given, int):
        return hex(given)
    return ascii(given) if isinstance(given, float | str | bytes) else type(given).__name__
