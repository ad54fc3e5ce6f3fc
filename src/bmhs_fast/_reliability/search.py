"""The search for a network's design, which takes turns between two problems that `solve` knows.

The harmony search finds where redundancy pays. It seldom finds the one mix of types that just fits several limits.
But near a design, the chance of failing is almost a weighted sum over the subsystems, which is solved exactly.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from random import Random

import numpy as np

from .._support.types import Array
from ..instance import Instance
from ..objective import Objective
from ..result import NoSelection
from ..rules import Conflicts, Groups, Rule
from .calls import Calls
from .configurations import Configurations, TooManyWays, configurations
from .network import Network
from .system import System

# Work is counted in evaluations of a small network. Tuned on generated networks.
_SMALL_NETWORK = 150  # nodes and types
_WORK = 500_000  # in all, where there is no time limit; about a second's
_LISTING = 100_000  # for each second, for one search that tries every design if they are no more
_LONGEST_LISTING = 10**7
_BEFORE_LISTING = 10  # times the work that it is likely to take, since it helps little if it fails
_RESTART = 4000  # evaluations of each harmony search
_CALL = 2000  # what a call costs before it starts
_HARMONIES = 10_000  # the most for a weighted sum
_KICKS = 4  # sums with blurred weights, after each search
_MOST_WAYS = 5000  # to build a subsystem; beyond that, the harmony search works alone


class NetworkSearch:
    def __init__(self, system: System, network: Network, calls: Calls) -> None:
        from scipy import LowLevelCallable

        self.system = system
        self.network = network
        self.calls = calls
        most = {subsystem: int(count) for subsystem, count in enumerate(system.most) if count < math.inf}
        rules: list[Rule] = [Groups(system.owners, at_least=1, at_most=most)]
        if not system.mixing:
            rules.append(Conflicts(np.argwhere(np.triu(system.owners[:, None] == system.owners, 1))))
        objective = Objective(LowLevelCallable(network.capsule()))
        self.instance = Instance(objective, system.uses.T, system.limits, quantity=math.inf, rules=rules, minimize=True)
        self.cost = max(1, (network.size + len(system.owners)) / _SMALL_NETWORK)  # of an evaluation
        self.work, self.work_limit = 0.0, _WORK if calls.time_limit is None else math.inf
        self.seen: set[bytes] = set()

    @property
    def going(self) -> bool:
        return self.work < self.work_limit and not (self.proven or self.calls.stopped)

    def failing(self, counts: Array) -> float:
        return self.network.chances(counts)[1]

    def run(self) -> tuple[Array, bool]:
        """The number of each type, and whether that is proven best."""
        first = self.calls.solve(self.instance, iterations=_RESTART)
        self.best = first.counts
        self.proven = first.optimal
        self.random = Random(first.seed)
        with suppress(KeyboardInterrupt):
            if self.going:
                self.go_on()
        return self.best, self.proven

    def go_on(self) -> None:
        """Weighted sums need only the configurations of about the first design's size."""
        most = np.minimum(self.system.most, 2 * np.bincount(self.system.owners, self.best).max() + 2)
        try:
            ways = configurations(replace(self.system, most=most.tolist()), _MOST_WAYS)
        except TooManyWays:
            self.search("auto", self.work_limit, self.best)
            return
        seconds = 1 if self.calls.time_limit is None else self.calls.time_limit
        listing = min(_LONGEST_LISTING, _LISTING * seconds)
        designs = ways.rough_count(self.system.limits) * self.cost
        self.improve(ways, self.best)
        while self.going:
            if designs < listing and self.work > _BEFORE_LISTING * designs:
                self.search("auto", listing, self.best)
                listing = 0
            self.improve(ways, self.search("bmhs+", _RESTART * self.cost, None))

    def search(self, method: str, work: float, initial: Array | None) -> Array:
        if self.going:
            self.work += min(work, _LONGEST_LISTING) + _CALL
            count = None if work == math.inf else int(work / self.cost)
            seed = self.random.getrandbits(63)
            with suppress(NoSelection):
                result = self.calls.solve(self.instance, method=method, iterations=count, initial=initial, seed=seed)
                self.proven = result.optimal
                return self.kept_if_best(result.counts)
        return self.best

    def improve(self, ways: Configurations, counts: Array) -> None:
        counts = self.descend(ways, counts)
        for _ in range(_KICKS):
            if self.going:
                counts = min(counts, self.descend(ways, self.best_by_weights(ways, counts, blur=1)), key=self.failing)

    def descend(self, ways: Configurations, counts: Array) -> Array:
        while self.going and counts.tobytes() not in self.seen:
            self.seen.add(counts.tobytes())
            counts = min(counts, self.best_by_weights(ways, counts, blur=0), key=self.failing)
        return counts

    def best_by_weights(self, ways: Configurations, counts: Array, blur: float) -> Array:
        """The best design if each subsystem mattered as much as it does in this one, give or take e**blur times."""
        failing, weights = self.network.slopes(counts)
        weights *= [self.random.lognormvariate(0, blur) for _ in weights]
        if self.random.random() < 0.5:  # exact if one subsystem changes
            costs, own = -np.expm1(-ways.losses), failing
        else:  # exact for subsystems in series
            costs = ways.losses
            own = -np.log1p(-failing.clip(0, 1 - 1e-16))
            weights = weights * (1 - failing)
        costs = weights[ways.owners] * costs / max(weights @ own, 1e-300)
        kept = np.flatnonzero(costs <= 1.001)  # the others alone cost more than this design
        self.work += _CALL + len(kept)
        with suppress(NoSelection):
            result = self.calls.solve(ways.problem(costs, kept, self.system.limits), iterations=_HARMONIES)
            self.work += result.iterations
            if len(result.items) == self.system.size:
                return self.kept_if_best(np.concatenate([ways.counts[option] for option in kept[result.items]]))
        return counts

    def kept_if_best(self, counts: Array) -> Array:
        self.best = min(self.best, counts, key=self.failing)
        return counts
