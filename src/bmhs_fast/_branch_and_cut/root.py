"""The kernels of branch and cut on one presolved form of a model, and what passes between them and the run."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from typing import TypeVar

import numpy as np

from .._cuts.separation import Separation
from .._lp.linear_programme import LinearProgramme
from .._model.domain import Domain
from .._model.model import NO_LOW, Model
from .._presolve.form import Form
from .._run import costs
from .._run.engine import Tasks
from .._run.state import NOTHING, Run
from .._support.types import Array
from .diving import Diver
from .incumbent import Incumbent, narrow_by_reduced_cost

T = TypeVar("T")


class Root:
    def __init__(self, run: Run[Model], form: Form, seed: int) -> None:
        self.run = run
        self.form = form
        self.lp = LinearProgramme(Domain(form.model), run.watch)
        self.incumbent = Incumbent(self.lp.domain)
        self.diver = Diver(self.lp, self.incumbent, seed)
        self.separation = Separation(self.lp)
        self.charged = 0  # of the kernels' work
        self.known = NOTHING  # the value of the selection that guides the dives

    @property
    def goal(self) -> int:
        """The run's, in the form's values."""
        self._pass_on_the_goal()
        return self.incumbent.goal

    def _pass_on_the_goal(self) -> None:
        self.incumbent.aim_at(self.run.goal - self.form.offset)

    def call(self, kernel: Callable[[], T], work: float) -> Generator[Tasks, None, T | None]:
        """Tell the kernels what the run knows, make the call, and tell the run what it has found."""
        run = self.run
        form = self.form
        incumbent = self.incumbent
        self._pass_on_the_goal()
        if run.value > self.known:
            self.known = run.value
            incumbent.follow(form.project(run.x))
        returned: list[T] = []
        yield Tasks([lambda: returned.append(kernel())], work)
        run.budget.charge(costs.KERNEL_CALL.fixed + self.lp.work_done - self.charged)
        self.charged = self.lp.work_done
        if incumbent.is_new:
            incumbent.is_new = False
            self.known = max(self.known, incumbent.value + form.offset)
            run.offer(form.lift(incumbent.counts), incumbent.value + form.offset)
        return returned[0] if returned else None

    def tighten(self, bound: float) -> None:
        """The run's bound, by one on what reaches the kernels' goal."""
        if bound < self.incumbent.goal:
            self.run.tighten(-math.inf)
        elif bound < math.inf:
            whole = math.floor(bound)
            self.run.tighten(whole - whole % self.incumbent.grain + self.form.offset)

    def settle(self) -> float:
        """What the reduced costs allow, after a solve. Returns the share of the variables that are fixed."""
        if not narrow_by_reduced_cost(self.lp, self.goal):
            self.run.tighten(-math.inf)
            return 1
        return int(np.count_nonzero(np.equal(*self.lp.domain.bounds))) / max(1, self.form.model.n)

    def guidance(self) -> tuple[Array, Array]:
        """The levels and the reduced costs, in the run's variables. Presolve has settled those with infinite ones."""
        form = self.form
        reduced = np.append(self.lp.reduced_costs, 0)[form.leaders] * form.scales
        settled = np.where(form.shifts > 0, np.inf, -np.inf)
        return form.lift(self.lp.solution), np.where(form.scales == 0, settled, reduced)

    def form_with_cuts(self) -> Form:
        """Those that are at their limit become rows of the model."""
        self.lp.drop_slack_rows(0)
        lengths, variables, amounts, limits = self.separation.cuts()
        return self.form.with_model(self.form.model.with_rows(lengths, variables, amounts, NO_LOW, limits))
