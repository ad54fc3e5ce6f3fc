"""The ways to build each subsystem that no other way beats."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._input.column import decimal_places
from .._support.types import Array
from ..instance import Instance
from ..result import Infeasible
from ..rules import Groups
from .front import unbeaten_rows
from .system import TOLERANCE, System

MOST_CONFIGURATIONS = 200_000  # of one subsystem, before the beaten ones are dropped
_CERTAIN_LOSS = 1e3  # of a subsystem that cannot work; e to minus this is 0
_LEAST_FAILING = 1e-300
_DIVES = 100


class TooManyWays(ValueError):
    pass


class Configurations(NamedTuple):
    counts: list[Array]  # of each of its subsystem's types
    owners: Array
    losses: Array  # minus the logarithm of the reliability
    uses: Array

    def problem(self, costs: Array, kept: Array, limits: list[float]) -> Instance:
        """To choose one of those kept for each subsystem, at the least cost."""
        rules = [Groups(self.owners[kept], exactly=1)]
        return Instance(costs[kept], self.uses[kept].T, limits, rules=rules, minimize=True)

    def rough_count(self, limits: list[float]) -> float:
        """Of the designs that they make, by Knuth's estimate from random dives. It tends to be low."""
        groups = np.split(self.uses, np.flatnonzero(np.diff(self.owners)) + 1)
        extras = [uses - uses.min(axis=0) for uses in groups]
        rng = np.random.default_rng(0)
        room = np.subtract(limits, np.sum([uses.min(axis=0) for uses in groups], axis=0))
        rooms = np.tile(room, (_DIVES, 1))
        counts = np.ones(_DIVES)
        for extra in extras:
            fitting = (extra <= rooms[:, None]).all(axis=2)
            counts *= fitting.sum(axis=1)
            rooms -= extra[(fitting * rng.random(fitting.shape)).argmax(axis=1)]
        return float(counts.mean())


def configurations(system: System, most_ways: int = MOST_CONFIGURATIONS) -> Configurations:
    least, places = system.least_uses, decimal_places(system.uses.ravel())
    rooms = np.array(system.limits) * (1 + TOLERANCE) - least.sum(axis=0) + least
    with np.errstate(divide="ignore"):  # each logarithm from whichever chance is the more precise
        logs = np.where(system.fails < 0.5, np.log(system.fails), np.log1p(-system.works)).clip(-1e3)
    counts = list[Array]()
    owners = []
    failing = []
    uses = []
    for subsystem, (room, most) in enumerate(zip(rooms, system.most, strict=True)):
        types = system.owners == subsystem
        table = _unbeaten(logs[types], system.uses[types], room, most, system.mixing, most_ways)
        if table is None:
            raise TooManyWays(f"subsystem {subsystem} can be built in too many ways to compare; give a lower `most`")
        if not len(table):
            raise Infeasible("a subsystem has no component that fits")
        counts.extend(table)
        owners.append(np.full(len(table), subsystem))
        failing.append(table @ logs[types])
        uses.append(table @ system.uses[types])
    logs = np.concatenate(failing)
    sums = np.concatenate(uses)
    with np.errstate(divide="ignore"):
        losses = -np.where(logs < -1, np.log1p(-np.exp(logs)), np.log(-np.expm1(logs)))
    sums = sums if places is None else np.round(sums, places)  # so that decimals stay decimals
    return Configurations(counts, np.concatenate(owners), losses.clip(0, _CERTAIN_LOSS), sums)


def _unbeaten(logs: Array, uses: Array, room: Array, most: float, mixing: bool, most_ways: int) -> Array | None:
    """A row of counts for each, unless they are too many. `logs` are those of the types' chances of failing."""
    table = np.zeros((1, len(logs)), np.int64)
    for kind, (log, use) in enumerate(zip(logs, uses, strict=True)):
        useful = math.ceil(math.log(_LEAST_FAILING) / log) if log else 1
        copies = int(min(most, useful, (room[use > 0] / use[use > 0]).min(initial=math.inf)))
        bases = table if mixing else table[:1]
        if len(bases) * copies > most_ways:
            return None
        more = np.repeat(bases, copies, axis=0)
        more[:, kind] = np.tile(np.arange(1, copies + 1), len(bases))
        more = np.concatenate([table[1:], more[(more.sum(axis=1) <= most) & (more @ uses <= room).all(axis=1)]])
        sizes = more.sum(axis=1) * (mixing and most < math.inf and kind < len(logs) - 1)  # while others may be added
        table = np.concatenate([table[:1], more[_front(more @ logs, np.column_stack([more @ uses, sizes]))]])
    return table[1:]


def _front(logs: Array, needs: Array) -> Array:
    """Those for which no other fails as rarely and needs no more of anything."""
    order = np.lexsort((needs.sum(axis=1), logs))
    return order[unbeaten_rows(needs[order])]
