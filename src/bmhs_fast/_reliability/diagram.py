"""A network's paths as a binary decision diagram, in which its chance of failing is a sum of positive terms."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._input.sequences import as_sequence
from .._support.checks import whole
from .._support.errors import InputValueError
from .._support.types import Array

#: The most subsystems of a network.
MOST_SUBSYSTEMS = 64
#: The most nodes of its decision diagram, which any network of up to 16 subsystems stays within.
MOST_NODES = 20_000
_MOST_STEPS = 30_000_000  # comparisons of paths, some seconds' worth
FAILS, WORKS = 0, 1  # the first two nodes

Paths = frozenset[int]  # each as a bit set


def checked_paths(paths: Any, size: int) -> set[frozenset[int]]:
    if not len(listed := as_sequence(paths, "paths")):
        raise InputValueError("paths is empty, so the system could never work").at("paths")
    found = set()
    for at, path in enumerate(listed):
        entries = as_sequence(sorted(path) if isinstance(path, set | frozenset) else path, f"paths[{at}]")
        members = [whole(one, f"each subsystem of paths[{at}]", -(2**63)) for one in entries]
        if not members:
            raise InputValueError(f"paths[{at}] names no subsystem").at("paths")
        for member in (one for one in members if not 0 <= one < size):
            problem = f"paths[{at}] names subsystem {member}, but the subsystems are 0 to {size - 1}"
            raise InputValueError(problem).at("paths")
        found.add(frozenset(members))
    if size > MOST_SUBSYSTEMS and found != {frozenset(range(size))}:
        problem = f"a network of {size} subsystems is too large; the limit is {MOST_SUBSYSTEMS}"
        raise InputValueError(problem).at("paths")
    return found


def diagram(paths: set[frozenset[int]]) -> tuple[Array, Array, Array]:
    """For each node: its subsystem, and the nodes that follow if that fails and if it works. The root is the last."""
    nodes = [(0, FAILS, FAILS), (0, WORKS, WORKS)]
    numbers = dict[Paths, int]()
    steps = 0

    def node_for(left: Paths) -> int:
        nonlocal steps
        if not left or 0 in left:
            return WORKS if left else FAILS
        if left not in numbers:
            if len(nodes) > MOST_NODES or steps > _MOST_STEPS:
                raise InputValueError(
                    f"the network is too large to evaluate exactly; the limit is {MOST_NODES:,} nodes"
                ).at("paths")
            used = 0
            for path in left:
                used |= path
            pivot = used & -used
            shortened = [path ^ pivot for path in left if path & pivot]
            others = [p for p in left if not p & pivot]
            steps += len(shortened) * len(others) + len(left)
            needed = [path for path in others if not any(short & path == short for short in shortened)]
            branches = node_for(frozenset(others)), node_for(frozenset(shortened + needed))
            numbers[left] = len(nodes)
            nodes.append((order[pivot.bit_length() - 1], *branches))
        return numbers[left]

    order = _order(paths)
    node_for(frozenset(sum(1 << order.index(member) for member in path) for path in paths))
    subsystems, if_failing, if_working = np.array(nodes, np.intp).T.copy()
    return subsystems, if_failing, if_working


def _order(paths: set[frozenset[int]]) -> list[int]:
    """Next comes the subsystem most tied to the last few, which keeps a diagram narrow however they are numbered."""
    members = sorted(frozenset().union(*paths))
    on_path = np.array([[member in path for member in members] for path in sorted(map(sorted, paths))], float)
    on_path -= on_path.mean(axis=0)
    together = on_path.T @ on_path
    sizes = np.sqrt(together.diagonal()).clip(1e-9)
    together = np.round(np.abs(together) / sizes / sizes[:, None], 9)
    pull = np.zeros(len(members))
    order = []
    for _ in members:
        order.append(int(np.argmax(pull)))
        pull = 0.7 * pull + together[order[-1]]
        pull[order] = -np.inf
    return [members[at] for at in order]
