"""Many points of a frontier from one tree.

Neighbouring points all lie just below one tangent of the relaxation's frontier. Branch and bound lists every selection
within some depth of that tangent. Whatever it has not listed lies deeper, which proves the points nearby.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .._any_constraints.branch_and_bound import BranchAndBound
from .._lp.bound import Relaxation
from .._lp.duals import relax
from .._lp.reduction import relaxed_rows
from .._model.model import Model
from .._model.restriction import Restriction, restricted
from .._run.state import Part, Run
from .._support.types import Array
from ..methods import Auto
from .points import FrontierPoint, Points, SecondTotal
from .trees import LARGEST_TABLEAU, SLICE

_BITS = 48  # for the sum of the heights, so that the floats which they come from are good to less than a unit
_WORK_PER_SELECTION = 100  # that is listed
_SET_UP = 30_000  # work, which a tree should take several times over
_FEW, _MANY = 3, 30  # multiples of that or of one point's own tree, between which the depth is left as it is
_TOO_MANY = 200  # likewise, at which a tree is given up
_DEEPER, _SHALLOWER = 1.25, 0.85
_LONGEST_PAUSE = 32  # questions, while trees prove too few


class Tangents:
    def __init__(self, second: SecondTotal, points: Points, settled: Callable[[Array], Array]) -> None:
        self.second = second
        self.points = points
        self.settled = settled
        self.depth = 0.0  # in the model's values
        self.slope = self.scale = 0.0
        self.listed_from = math.inf  # the height from which the last tree has listed all
        self.began = self.reached = 0  # the highest limit that it answers for, and the lowest that it has proven
        self.proofs = 0  # by it
        self.pause = self.waited = 0

    def rule_out(self, limit: int, score: int) -> bool:
        """Whether every selection that is within the limit and has at least this score is known."""
        height = self.scale * (score + self.second.model.floor - self.slope * limit)
        if limit > self.began or height - 4 < self.listed_from:  # some units for the rounding of that
            return False
        self.reached = min(self.reached, limit)
        self.proofs += 1
        return True

    def are_due(self) -> bool:
        """Where the limits are far apart, each tree proves only one, and is tried ever more seldom."""
        if self.waited == 0:
            self.pause = 0 if self.proofs > 2 else min(_LONGEST_PAUSE, 2 * self.pause + 1)
        self.waited += 1
        return self.waited > self.pause

    def search(self, run: Run[Model], depth: float, usual_work: float) -> None:
        """The run's model has the limit as its last row. One point took `usual_work`, and lay at this `depth`."""
        model = run.problem
        limit = int(model.high[-1])
        ahead = self.second.within(max(self.second.least, limit - (self.began - self.reached) // 2))
        duals = relax(Part(run, ahead, 0, lambda _: None, False)).duals
        self.slope = max(0.0, float(duals[-1]))
        size = float(((np.abs(model.values) + self.slope * np.abs(self.second.weights)) * model.upper).sum())
        self.scale = 2.0**_BITS / max(1, size)
        heights = np.ceil(self.scale * (model.values - self.slope * self.second.weights) + 0.25).astype(np.int64)
        tilted = model.replace(values=heights, margin=1)
        relaxation = Relaxation.at(tilted, np.append(self.scale * duals[:-1], 0))

        self.depth = self.depth or depth + 1
        least = math.floor(relaxation.bound - self.scale * self.depth)
        self.began = self.reached = limit
        self.proofs = self.waited = 0
        yardstick = max(_SET_UP, usual_work)
        work = self._list(run, tilted, relaxation, least, _TOO_MANY * yardstick)
        self.listed_from = math.inf if work is None else least + tilted.floor
        if work is None or work > _MANY * yardstick:
            self.depth *= _SHALLOWER
        elif work < _FEW * yardstick:
            self.depth *= _DEEPER

    def _list(self, run: Run[Model], tilted: Model, relaxation: Relaxation, least: int, most_work: float) -> int | None:
        """The work, or None if it has not listed all."""
        core, _ = restricted(tilted, *relaxation.box(tilted.upper, least), keep_all=True)
        if core is None:
            return 0
        rows = relaxed_rows(core.model, relaxation.duals[core.rows])
        if core.model.n * len(rows) > LARGEST_TABLEAU:
            return None
        tree = BranchAndBound(core.model, rows, Auto.memory_limit, run.watch, listing=True)
        goal = least - core.offset + core.model.floor
        found: list[Array] = []
        while not (tree.done or tree.out_of_memory or tree.work + _WORK_PER_SELECTION * len(found) > most_work):
            tree.run(goal, SLICE, SLICE)
            if tree.found:
                found.append(tree.counts.copy())
            elif run.watch.poll():
                break
        if found:
            self._keep(core, np.array(found))
        return tree.work + _WORK_PER_SELECTION * len(found) if tree.done else None

    def _keep(self, core: Restriction, selections: Array) -> None:
        model = self.second.model
        totals = self.second.of(core.base) + selections @ self.second.weights[core.kept]
        scores = model.value_of(core.base) + selections @ model.values[core.kept]
        order = np.lexsort((-scores, totals))
        is_record = scores[order] > np.append(-1, np.maximum.accumulate(scores[order])[:-1])
        for at in order[is_record].tolist():
            if self.points.admits(int(totals[at]), int(scores[at])):
                x = self.settled(core.lift(selections[at]))
                self.points.offer(FrontierPoint(int(totals[at]), model.value_of(x), x))
