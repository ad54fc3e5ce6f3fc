"""What a study's header says of its methods and instances, and the seeds that follow from that."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict
from typing import Any

import numpy as np

from .._json.writing import to_json
from .._support.checks import warn
from ..instance import Instance
from ..methods import Method
from ..result import Infeasible, NoSelection, plain
from ..solver import solve
from .custom import Custom, code_fingerprint
from .journal import Header

_LABELS = {"optimum", "name", "constraint_names", "iterations"}  # which do not change a problem
_CUSTOM_SEEDS = 2**31  # every library takes a seed below this, and NumPy's older generator none above twice that


def described(method: Method | Custom) -> dict[str, Any]:
    if isinstance(method, Custom):
        code = code_fingerprint(method)
        return {"name": "custom", "parameters": {"name": method.name}, "reconstruction": False, "code": code}
    return {"name": method.name, "parameters": asdict(method), "reconstruction": method.reconstruction}


def warn_of_changed_code(path: str, stored: Header, wanted: Header, resumed: set[str]) -> None:
    """For the methods that have stored runs. It is no error, since the change may mend a fault that ended the study."""
    for label in sorted(resumed):
        before = stored["methods"][label].get("code", {})
        if any(before.get(python, code) != code for python, code in wanted["methods"][label].get("code", {}).items()):
            warn(
                f"the function of {label!r} has changed since {path} first had it, and its stored runs are kept; "
                "to run it afresh, give it another name"
            )


def seed_of(header: Header, instance: str, method: str, run: int) -> int:
    entry = header["methods"][method]
    identity = [header["seed"], header["instances"][instance], entry["name"], entry["parameters"], run]
    seed = int(_digest(json.dumps(identity).encode())[:13], 16)
    return seed % _CUSTOM_SEEDS if entry["name"] == "custom" else seed


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def fingerprint(instance: Instance) -> str:
    if not instance.is_plain:
        fields = json.loads(to_json(instance)) | ({"objective": instance.objective.label} if instance.objective else {})
        return _digest(json.dumps({key: fields[key] for key in fields.keys() - _LABELS}, sort_keys=True).encode())[:32]
    parts = [
        _digest(repr(column.tolist()).encode() if column.dtype == object else np.ascontiguousarray(column).tobytes())
        for column in (instance.values, *instance.rows)
    ]
    return _digest(repr([*parts, *map(str, instance.capacities)]).encode())[:32]


def reference(instance: Instance, stored: dict[str, Any] | None) -> dict[str, Any]:
    """What `auto` can say about the optimum, unless that is stored already."""
    if stored is not None:
        return stored if instance.optimum is None else stored | {"stated": plain(instance.optimum)}
    known = {"stated": plain(instance.optimum)} | ({"minimize": True} if instance.minimize else {})
    if instance.objective is not None:  # its evaluations may be costly, and give no bound
        return {"bound": None, "proven": False} | known
    try:
        result = solve(instance)
    except Infeasible:
        raise
    except NoSelection as error:
        if error.stop_reason == "interrupted":
            raise KeyboardInterrupt from None
        return {"bound": None, "proven": False} | known
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return {"bound": plain(result.bound), "proven": result.optimal} | known
