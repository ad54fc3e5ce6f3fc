"""The opposite decision on every item of a 0-1 problem with one constraint, from one dynamic programme.

Start from the solution of the linear relaxation. Forcing an item only changes the room that is left for the others, and
the programme has the best changes for every room at once. It adds the items by rising reduced cost, and a question is
settled once any further item would cost more than the question still has to gain. That leaves the few items whose best
changes include the item itself, and those are solved one by one.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._formulation.choice import formulate
from .._input.data import InstanceData
from .._model.model import NO_HIGH, NO_LOW, Model
from .._support.rounding_error import PAIRWISE, allowance
from .._support.types import Array, Integers, Selection
from .inquiry import Inquiry
from .pareto import ParetoStates, steps_in

_FIRST_STEPS, _GROWTH = 12, 1.25  # items before the first look at the questions, and from one look to the next
_MOST_WORDS = 20_000_000  # in the bits of all states, at eight bytes each
_STEPS_PER_ITEM = 2  # states that the programme extends while a solve deals with one item


class Changes(NamedTuple):
    """The selections that answer some of the questions."""

    start: Selection
    order: Array  # the items, as the programme added them
    bits: Array  # a row for each state
    states: Array  # for each question in `items`
    items: Array  # in rising order
    wanted: Selection  # the opposite decision on every item

    def selection(self, item: int) -> Integers:
        x = self.start.copy()
        x[self.order[steps_in(self.bits[self.states[np.searchsorted(self.items, item)]], len(self.order))]] ^= True
        x[item] = self.wanted[item]
        return x.astype(np.int64)


def has_one_capacity(model: Model, items: int) -> bool:
    is_binary = model.n == items and model.knapsacks is None and model.upper.max(initial=0) == 1
    return bool(
        is_binary
        and model.m == 1
        and model.low[0] == NO_LOW
        and 0 <= model.high[0] < NO_HIGH
        and model.amounts.min(initial=0) >= 0
    )


class OneRow:
    def __init__(self, model: Model, chosen: Selection, inquiry: Inquiry) -> None:
        self.inquiry = inquiry
        self.model = model
        self.fits = (model.upper > 0) & (model.dense()[0] <= model.high[0])
        self.values = values = model.values * self.fits
        self.weights = weights = model.dense()[0] * self.fits
        self.capacity = min(int(model.high[0]), int(weights.sum()))
        self.wanted = ~chosen
        self.rate = _break_ratio(values, weights, self.capacity)
        reduced = values - self.rate * weights
        self.error = allowance(float(np.abs(values).sum()) + self.rate * float(weights.sum()), 4)
        is_tie = np.abs(reduced) <= 1e-15 * np.abs(values)
        self.start = np.where(is_tie, chosen, reduced > 0) & self.fits
        usable = np.flatnonzero(self.fits)
        self.costs = np.where(is_tie, 0, np.abs(reduced))
        self.order = usable[np.argsort(self.costs[usable], kind="stable")]
        self.signs = np.where(self.start, -1, 1)  # of a change
        forced = self.signs * (self.wanted != self.start)
        self.rooms = self.capacity - int(weights @ self.start) - forced * weights
        self.bases = int(values @ self.start) + forced * values

    def answers(self) -> Iterator[tuple[Integers, Changes]]:
        """Proven ones: the model's values, and the selections."""
        if not len(self.order):
            return
        states = ParetoStates()
        questions = self.order[np.argsort(self.rooms[self.order], kind="stable")]
        place = np.full(self.model.n, self.model.n)
        place[self.order] = np.arange(len(self.order))
        counting = _CountBound(self.values, self.weights, self.capacity, self.wanted, self.order)
        least, steps = -np.inf, _FIRST_STEPS
        while len(questions) and self._extend(states, min(steps, len(self.order)), least, len(questions)):
            found = np.searchsorted(states.weights, self.rooms[questions], "right") - 1
            gains = states.values[found]
            to_gain = np.where(
                found < 0, np.inf, self.rate * self.rooms[questions] - gains - self.model.margin + self.error
            )
            next_cost = self.costs[self.order[states.steps]] if states.steps < len(self.order) else np.inf
            totals = self.bases[questions] + gains
            is_settled = (found >= 0) & ((to_gain < next_cost) | counting.settles(questions, totals))
            own = np.minimum(place[questions], states.steps - 1)
            uses_itself = (place[questions] < states.steps) & (states.bits[found, own >> 6] >> (own & 63) & 1 == 1)
            answered = np.flatnonzero(is_settled & ~uses_itself)
            answered = answered[np.argsort(questions[answered])]
            used, numbers = np.unique(found[answered], return_inverse=True)
            order = self.order[: states.steps]
            changes = Changes(self.start, order, states.bits[used], numbers, questions[answered], self.wanted)
            yield totals[answered] - self.model.floor, changes
            if states.steps == len(self.order):
                return
            questions = questions[~is_settled]
            least = -to_gain[~is_settled].max(initial=0) - self.model.margin  # which keeps the best so far
            steps = int(_GROWTH * steps)

    def _extend(self, states: ParetoStates, steps: int, least: float, questions: int) -> bool:
        """False if it has become more work than solving what is left one by one."""
        if len(states) * (steps - states.steps) > _STEPS_PER_ITEM * questions * max(1000, self.model.n):
            return False
        for item in self.order[states.steps : steps].tolist():
            if states.bits.size > _MOST_WORDS or self.inquiry.is_over:
                return False
            sign = self.signs[item]
            states.add(sign * self.weights[item], sign * self.values[item], rate=self.rate, least=least)
        return True

    def solve(self, item: int, seconds: float | None) -> tuple[Integers | None, bool]:
        """The best selection with the opposite decision on one item, and whether that is proven."""
        values = self.values.copy()
        values[item] = 0
        rest = InstanceData(values, self.weights, self.capacity - int(self.weights[item]) * bool(self.wanted[item]))
        answer = self.inquiry.solve(rest, formulate(rest), seconds)
        if answer.result is None:
            return None, False
        x = answer.result.counts
        x[item] = self.wanted[item]
        return x, answer.is_proven


def _break_ratio(values: Integers, weights: Integers, capacity: int) -> float:
    """The dual value of the capacity."""
    items = np.flatnonzero((values > 0) & (weights > 0))
    ratios = values[items] / weights[items]
    order = np.argsort(-ratios)
    fitting = np.searchsorted(np.cumsum(weights[items[order]]), capacity, "right")
    return float(ratios[order[fitting]]) if fitting < len(items) else 0.0


class _CountBound:
    """Where values are weights plus a constant, what matters is how many items are taken. Reduced costs miss that."""

    def __init__(self, values: Integers, weights: Integers, capacity: int, wanted: Selection, usable: Array) -> None:
        spread = weights[usable] - weights[usable].mean()
        rate = max(0.0, float((spread * values[usable]).sum() / max(1, (spread * spread).sum())))
        self.constant = constant = float(values[usable].mean() - rate * weights[usable].mean())
        rest = values - rate * weights - constant
        left_over = float(np.maximum(rest[usable], 0).sum())
        self.applies = left_over < abs(constant)
        if self.applies:
            size = float(np.abs(values).sum()) + rate * float(weights.sum()) + abs(constant) * len(usable)
            self.ceiling = rate * capacity + left_over + allowance(size, PAIRWISE)
            self.values = np.maximum(values, 0)
            self.weights, self.capacity, self.wanted = weights, capacity, wanted
            self.count = len(usable)
            self.sizes = np.sort((weights if constant > 0 else self.values)[usable])

    def settles(self, items: Array, totals: Integers) -> Selection | bool:
        """Whether no selection with the opposite decision on each item has more than its total."""
        if not self.applies:
            return False
        if self.constant > 0:
            counts = self._most_within(self.capacity, self.weights[items], self.wanted[items])
        else:  # a better selection leaves out items of so much value at most
            left_out = self._most_within(self.sizes.sum() - totals - 1, self.values[items], ~self.wanted[items])
            counts = self.count - left_out
        is_settled: Selection = self.ceiling + self.constant * counts < totals + 1
        return is_settled

    def _most_within(self, room: Integers | int, sizes: Integers, are_in: Selection) -> Array:
        """How many of all the sizes fit, if each of these is among them, or is not."""
        sums = np.cumsum(self.sizes)
        room = room - sizes * are_in
        smallest = np.searchsorted(sums, room, "right")
        without_it = np.where(
            sizes > self.sizes[np.minimum(smallest, self.count - 1)],
            smallest,
            np.searchsorted(sums, room + sizes, "right") - 1,
        )
        counts: Array = without_it + are_in
        return counts
