"""The caller's components and limits, checked."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._input.numbers import as_fraction, as_number, is_sequence
from .._input.sequences import as_floats, as_sequence
from .._support.checks import brief, spelled_out, whole
from .._support.errors import InputTypeError, InputValueError
from .._support.types import Array, Number

TOLERANCE = 1e-9  # of a limit, for sums of floats that only rule designs out


@dataclass(frozen=True)
class System:
    """The types of all subsystems in one list."""

    owners: Array  # each type's subsystem
    works: Array
    fails: Array
    uses: Array  # a row for each type
    limits: list[float]
    most: list[float]  # for each subsystem
    mixing: bool

    @property
    def size(self) -> int:
        return len(self.most)

    @property
    def least_uses(self) -> Array:
        """For each subsystem and resource."""
        return np.minimum.reduceat(self.uses, np.searchsorted(self.owners, np.arange(self.size)))


def _listed(data: Any, name: str, length: int | None = None, what: str = "") -> Any:
    """One number stands for a list of one."""
    entries = as_sequence(data, name) if is_sequence(data) or length != 1 else [data]
    if length is not None and len(entries) != length:
        raise InputValueError(f"{name} has {len(entries)} entries for {length} {what}").at(name)
    if not len(entries):
        raise InputValueError(f"{name} is empty").at(name)
    return entries


def _amount(number: Any, where: str, most: float) -> Number:
    amount = as_number(number, where)
    if not 0 <= amount <= most:
        expected = "between 0 and 1" if most == 1 else "finite and not negative"
        raise InputValueError(f"{where} must be {expected}, not {spelled_out(number)}").at(where)
    return amount


def checked_system(reliability: Any, uses: Any, limits: Any, most: Any, mixing: Any) -> System:
    if not isinstance(mixing, bool | np.bool_):
        raise InputTypeError(f"mixing must be True or False, not {brief(mixing)}").at("mixing")
    limits = _listed(limits if is_sequence(limits) else [limits], "limits")
    limits = as_floats([_amount(limit, f"limits[{k}]", math.inf) for k, limit in enumerate(limits)]).tolist()
    reliability = _listed(reliability, "reliability")
    owners = []
    chances = []
    rows = []
    size = len(reliability)
    most = _listed(most, "most", size, "subsystems") if is_sequence(most) else [most] * size
    most = [math.inf if one is None or as_number(one, "most") == math.inf else whole(one, "most", 1) for one in most]
    for at, (types, needs) in enumerate(zip(reliability, _listed(uses, "uses", size, "subsystems"), strict=True)):
        types = _listed(types, f"reliability[{at}]")
        for kind, (chance, need) in enumerate(
            zip(types, _listed(needs, f"uses[{at}]", len(types), "types"), strict=True)
        ):
            need = _listed(need, f"uses[{at}][{kind}]", len(limits), "limits")
            row = [float(_amount(one, f"uses[{at}][{kind}][{k}]", 1e300)) for k, one in enumerate(need)]
            if most[at] == math.inf and not any(
                one and limit < math.inf for one, limit in zip(row, limits, strict=True)
            ):
                raise InputValueError(
                    f"type {kind} of subsystem {at} is free, so nothing limits its number; give `most`"
                ).at("most")
            owners.append(at)
            chances.append(as_fraction(_amount(chance, f"reliability[{at}][{kind}]", 1)))
            rows.append(row)
    works, fails = np.array([[float(chance), float(1 - chance)] for chance in chances]).T.copy()
    system = System(np.array(owners, np.intp), works, fails, np.array(rows), limits, most, bool(mixing))
    for k, (needed, limit) in enumerate(zip(system.least_uses.sum(axis=0), limits, strict=True)):
        if needed > limit * (1 + TOLERANCE):
            raise InputValueError(
                f"limits[{k}] is {limit:g}, too low for one component in each subsystem, which takes {needed:g}"
            ).at("limits")
    return system
