"""Telling compiled functions apart, which have no names, by their values for a few selections."""

from __future__ import annotations

import math
import os
from typing import Any

import numpy as np

from .._input.signature import is_compiled
from .._objective.single import function_of
from .._support.checks import warn
from ..instance import Instance
from ..result import NoSelection, Result
from ..solver import solve
from .journal import Header

_SAMPLES = 5
_EVALUATIONS = 20  # for each sample: enough to leave the empty selection, for which most functions give 0


def is_nameless(instance: Instance) -> bool:
    return (
        instance.objective is not None and instance.objective.name is None and is_compiled(instance.objective.function)
    )


def samples_of(instance: Instance) -> list[dict[str, Any]]:
    try:
        results = [_solved(instance, method="bmhs+", seed=seed, iterations=_EVALUATIONS) for seed in range(_SAMPLES)]
    except NoSelection:
        return []
    return [
        {"items": one.items.tolist(), "counts": one.counts[one.items].tolist(), "value": repr(one.value)}
        for one in results
    ]


def check_functions(path: str | os.PathLike[str], stored: Header, instances: dict[str, Instance]) -> None:
    """Refuse to resume the runs of one function with another."""
    advice = "give each function a name of its own, as in Objective(function, name=...), and a file of its own"
    for label, instance in instances.items():
        if label not in stored["instances"] or not is_nameless(instance):
            continue
        samples = stored.get("samples", {}).get(label)
        if not samples:
            warn(f"{path} does not say which compiled function {label!r} had; if it was another, {advice}")
        elif not all(math.isclose(_value_of(sample, instance), float(sample["value"])) for sample in samples):
            raise ValueError(f"{path} was made with another compiled function for {label!r}; {advice}")


def _value_of(sample: dict[str, Any], instance: Instance) -> float:
    counts = np.zeros(instance.n, np.int64)
    counts[sample["items"]] = sample["counts"]
    return float(function_of(instance)(counts))


def _solved(instance: Instance, **options: Any) -> Result:
    result = solve(instance, **options)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return result
