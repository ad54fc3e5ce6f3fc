"""A study's methods and instances, each under its label."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from .._input.numbers import is_sequence
from .._input.sequences import as_list
from .._support.checks import brief
from ..datasets import NAMES, load
from ..instance import Instance
from ..io import read_all
from ..methods import Method, MethodName, label_of, resolve
from .custom import Custom

InstanceLike = Instance | str | os.PathLike[str]
MethodLike = MethodName | Method | Custom


def _unique(pairs: list[tuple[str, Any]], what: str) -> dict[str, Any]:
    if not pairs:
        raise ValueError(f"{what} is empty")
    labels = [label for label, _ in pairs]
    for label in labels:
        if labels.count(label) > 1:
            raise ValueError(f"{what} has {label!r} twice")
    return dict(pairs)


def _one_or_several(given: Any, name: str) -> list[Any]:
    return as_list(given, name) if is_sequence(given) else [given]


def labelled_methods(methods: Iterable[MethodLike] | Mapping[str, MethodLike]) -> dict[str, Method | Custom]:
    if isinstance(methods, Mapping):
        return _unique([(str(label), _resolved(method)) for label, method in methods.items()], "methods")
    resolved = map(_resolved, _one_or_several(methods, "methods"))
    return _unique([(one.name if isinstance(one, Custom) else label_of(one), one) for one in resolved], "methods")


def _resolved(method: MethodLike) -> Method | Custom:
    if callable(method) and not isinstance(method, type):
        raise TypeError(f"a function needs a name to be a method: give Custom(name, function), not {brief(method)}")
    return method if isinstance(method, Custom) else resolve(method)


def labelled_instances(instances: Iterable[InstanceLike] | Mapping[str, Instance]) -> dict[str, Instance]:
    if isinstance(instances, Mapping):
        return _unique([(str(label), one) for label, given in instances.items() for one in _opened(given)], "instances")
    given = _one_or_several(instances, "instances")
    labelled: list[tuple[str, Instance]] = []
    for instance in (one for entry in given for one in _opened(entry)):
        label = instance.name or f"instance {len(labelled) + 1}"
        if any(label == other and instance != twin for other, twin in labelled):  # files from different folders
            label = f"{label} ({len(labelled) + 1})"
        labelled.append((label, instance))
    return _unique(labelled, "instances")


def _opened(given: InstanceLike) -> list[Instance]:
    if isinstance(given, Instance):
        return [given]
    return [load(given)] if isinstance(given, str) and given.upper() in NAMES else read_all(given)
