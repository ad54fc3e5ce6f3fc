"""Asking an instance's function about selections that come from outside the engines."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._input.data import InstanceData
from .._input.signature import entry_type
from .._run.watch import Watch
from .._support.types import LARGEST, Integers, Number
from .caller import Caller, UnraisableExceptions


def function_of(instance: InstanceData) -> Callable[[Integers], Number]:
    """It takes the copies of each item, whichever kind of function the instance has."""
    signature = instance.objective.signature
    entry = entry_type(signature, instance.has_quantity)
    caller = Caller(instance.objective, instance.n, entry, 1, Watch(math.inf, LARGEST))

    def compiled(counts: Integers) -> Number:
        signature.check_holds(counts.max(initial=0))
        with UnraisableExceptions():
            return caller.value_of(counts)

    return caller.value_of if signature is None else compiled
