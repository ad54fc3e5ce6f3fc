"""Reliability design: how many components of each type to put in parallel in each subsystem."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._model.numbers import Array
from ._reliability.configurations import configurations
from ._reliability.diagram import MOST_NODES as MOST_NODES
from ._reliability.diagram import MOST_SUBSYSTEMS as MOST_SUBSYSTEMS
from ._reliability.diagram import checked_paths, diagram
from ._reliability.network import Network
from ._reliability.system import System, checked_system
from ._support.checks import real
from .instance import Instance
from .objective import Objective
from .result import Infeasible
from .rules import Conflicts, Groups, Rule
from .solver import solve

_EVALUATIONS = 1_000_000  # of a small network, where there is no time limit
_SMALL_NETWORK = 150  # nodes and types
_RESOLVED = 1e4  # how many times the best design's loss an option's may be, with the least still told apart


@dataclass(frozen=True)
class Design:
    """The best design that was found.

    Attributes
    ----------
    reliability, unreliability
        The chances that the system works and that it fails, each to its own full precision.
    counts
        ``counts[subsystem][type]`` components.
    bound
        A reliability that no design beats.
    optimal
        Whether it is proven that none is better, to 1e-9 of the unreliability.
    """

    reliability: float
    unreliability: float
    counts: list[list[int]]
    bound: float
    optimal: bool


def allocate(
    reliability: Sequence[Sequence[Any]],
    uses: Sequence[Sequence[Sequence[Any]]],
    limits: Sequence[Any],
    paths: Sequence[Sequence[int]] | None = None,
    most: int | Sequence[int] | None = None,
    mixing: bool = True,
    time_limit: float | None = None,
    *,
    seed: int | None = None,
    workers: int | None = None,
) -> Design:
    """The most reliable system within the limits. Components fail independently, and a subsystem works if any does.

    Parameters
    ----------
    reliability
        ``reliability[subsystem][type]``: the chance that one component works. Subsystems may differ in their types.
    uses
        ``uses[subsystem][type][resource]``: what one component takes.
    limits
        How much there is of each resource.
    paths
        A network's minimal paths, as lists of subsystems counted from 0: it works if all on some path do. Without
        them, the subsystems are in series. See `MOST_SUBSYSTEMS` and `MOST_NODES`.
    most
        The most components in a subsystem, or in each. Every one has at least one.
    mixing
        Whether a subsystem may have components of several types.
    time_limit, seed, workers
        As in `solve`.

    Raises
    ------
    ValueError
        For bad input, and if the limits do not allow one component in each subsystem.
    """
    deadline = None if time_limit is None else time.perf_counter() + real(time_limit, "time_limit", 0)
    system = checked_system(reliability, uses, limits, most, mixing)
    routes = None if paths is None else checked_paths(paths, system.size)

    def run(instance: Instance, **options: Any) -> Any:
        left = None if deadline is None else max(0.0, deadline - time.perf_counter())
        return solve(instance, time_limit=left, seed=seed, workers=workers, **options)

    try:
        if routes is None or routes == {frozenset(range(system.size))}:
            return _in_series(system, run)
        return _in_a_network(system, Network(system, *diagram(routes)), run, deadline is None)
    except Infeasible:
        raise ValueError("the limits are too low, together, for one component in each subsystem") from None


def _in_series(system: System, run: Any) -> Design:
    """In logarithms, this is one of each group: a subsystem's configurations, each with its loss."""
    counts, owners, losses, uses = configurations(system)
    kept, chosen = np.arange(len(losses)), None
    while True:
        rules = [Groups(owners[kept], exactly=1)]
        instance = Instance(losses[kept], uses[kept].T, system.limits, rules=rules, minimize=True)
        result = run(instance, initial=None if chosen is None else np.isin(kept, chosen))
        chosen = kept[result.items]
        if losses[kept].max() <= _RESOLVED * result.value or result.stop_reason in ("time_limit", "interrupted"):
            break
        kept = kept[losses[kept] <= result.value]  # without the hopeless, tiny losses get the integers' full range
    loss = math.fsum(losses[chosen])
    resolved = losses[kept].max() <= _RESOLVED * result.value
    bound = math.exp(-loss if result.optimal and resolved else 1e-15 * losses[kept].sum() - max(0, result.bound))
    found = [counts[option].tolist() for option in chosen]
    return Design(math.exp(-loss), -math.expm1(-loss), found, min(1.0, bound), bool(result.optimal and resolved))


def _in_a_network(system: System, network: Network, run: Any, by_count: bool) -> Design:
    """Its unreliability is the objective, with an item for each type."""
    from scipy import LowLevelCallable

    most = {subsystem: int(count) for subsystem, count in enumerate(system.most) if count < math.inf}
    rules: list[Rule] = [Groups(system.owners, at_least=1, at_most=most)]
    if not system.mixing:
        rules.append(Conflicts(np.argwhere(np.triu(system.owners[:, None] == system.owners, 1))))
    objective = Objective(LowLevelCallable(network.capsule()))
    instance = Instance(objective, system.uses.T, system.limits, quantity=math.inf, rules=rules, minimize=True)
    size = max(_SMALL_NETWORK, network.size + len(system.owners))
    result = run(instance, iterations=_EVALUATIONS * _SMALL_NETWORK // size if by_count else None)
    works, fails = network.chances(result.counts)
    return Design(works, fails, _nested(system, result.counts), works if result.optimal else 1.0, result.optimal)


def _nested(system: System, counts: Array) -> list[list[int]]:
    return [counts[system.owners == subsystem].tolist() for subsystem in range(system.size)]
