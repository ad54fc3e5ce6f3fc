"""Reliability design: how many components of each type to put in parallel in each subsystem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._reliability.calls import Calls
from ._reliability.configurations import configurations
from ._reliability.diagram import MOST_NODES as MOST_NODES
from ._reliability.diagram import MOST_SUBSYSTEMS as MOST_SUBSYSTEMS
from ._reliability.diagram import checked_paths, diagram
from ._reliability.network import Network
from ._reliability.search import NetworkSearch
from ._reliability.system import System, checked_system
from ._support.checks import real
from ._support.errors import InputValueError
from .result import Infeasible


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
    calls = Calls(None if time_limit is None else real(time_limit, "time_limit", 0), seed, workers)
    system = checked_system(reliability, uses, limits, most, mixing)
    routes = None if paths is None else checked_paths(paths, system.size)
    try:
        if routes is None or routes == {frozenset(range(system.size))}:
            return _in_series(system, calls)
        return _in_a_network(system, Network(system, *diagram(routes)), calls)
    except Infeasible:
        problem = "the limits are too low, together, for one component in each subsystem"
        raise InputValueError(problem).at("limits") from None


def _in_series(system: System, calls: Calls) -> Design:
    """In logarithms, this is one of each group: a subsystem's configurations, each with its loss."""
    ways = configurations(system)
    result = calls.solve(ways.problem(ways.losses, np.arange(len(ways.losses)), system.limits))
    loss = float(result.value)
    bound = math.exp(-max(0, result.bound))
    found = [ways.counts[option].tolist() for option in result.items]
    return Design(math.exp(-loss), -math.expm1(-loss), found, bound, result.optimal)


def _in_a_network(system: System, network: Network, calls: Calls) -> Design:
    counts, optimal = NetworkSearch(system, network, calls).run()
    works, fails = network.chances(counts)
    nested = [counts[system.owners == subsystem].tolist() for subsystem in range(system.size)]
    return Design(works, fails, nested, works if optimal else 1.0, optimal)
