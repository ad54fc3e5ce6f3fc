"""How the rounds of cuts and the tree are getting on: whether to stop the former, and when the latter may end."""

from __future__ import annotations

import math

_MOST_ROUNDS = 50
_STALLED_ROUNDS = 3  # in a row, each of which closes less than
_WORTHY_GAIN = 0.025  # of the gap
_USUAL_GAP = 0.05  # of the value: what the gap is taken to be while the best selection is far worse than that

# Long cuts slow every solve. They stay only if, for doubling the entries, they would close so much of the gap.
SHORT_CUT = 30
_GAP_PER_GROWTH = 0.4

_LOOK_BACK = 8  # the forecast goes by the progress since the tree had done one part in so many of its work
_MOST_SPANS = 100  # like that one, beyond which a forecast is as good as infinite


class CuttingProgress:
    def __init__(self, first_value: float) -> None:
        self.first_value = first_value
        self.value = math.inf
        self.gap = math.inf
        self.rounds = 0
        self.stalled_rounds = 0

    def note(self, value: float, goal: int) -> None:
        """The relaxation's value after a solve."""
        closed = self.first_value - value
        self.gap = 1 + min(value - goal, _USUAL_GAP * abs(value) + 10 * closed)
        is_worthy = self.value - value > _WORTHY_GAIN * self.gap
        self.stalled_rounds = 0 if is_worthy else self.stalled_rounds + 1
        self.value = value

    def note_round(self, cuts: int) -> None:
        self.rounds += 1
        if not cuts:
            self.stalled_rounds = _STALLED_ROUNDS

    @property
    def is_over(self) -> bool:
        return self.stalled_rounds >= _STALLED_ROUNDS or self.rounds >= _MOST_ROUNDS

    def long_cuts_pay(self, growth: float) -> bool:
        """Given their entries over the model's. The first rounds have the benefit of the doubt."""
        if self.rounds < _STALLED_ROUNDS:
            return True
        closed = self.first_value - self.value
        return not growth or closed >= _GAP_PER_GROWTH * growth * (self.gap + closed)


class TreeProgress:
    def __init__(self) -> None:
        self.history: list[tuple[int, float]] = []  # its work and its bound
        self.forecast = math.inf

    def note(self, work: int, bound: float, explored: float, goal: int | None) -> None:
        """The forecast is the lower of two guesses, and no less than the work so far.

        One is from the share of the tree that is done. The other takes the bound to fall by the same amount whenever
        the work doubles.
        """
        self.history = [one for one in self.history if one[0] * _LOOK_BACK >= work]
        self.history.append((work, bound))
        earlier_work, earlier_bound = self.history[0]
        times = 1 / max(explored, 1e-30)
        if goal is not None and bound < earlier_bound and work > 2 * earlier_work:
            spans = (bound - goal) / (earlier_bound - bound)
            times = min(times, (work / earlier_work) ** max(0, min(spans, _MOST_SPANS)))
        self.forecast = work * max(1, times - 1)
