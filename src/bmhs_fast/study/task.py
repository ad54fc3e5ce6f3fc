"""One run of a study."""

from __future__ import annotations

import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._call.checking import breach_in
from .._call.plans import check_covered
from .._call.progress import StopCheck
from .._model.placement import from_rows
from ..instance import Instance
from ..methods import Method, Published
from ..result import NoSelection, finite, plain
from ..solver import solve
from .custom import Custom
from .evaluation import BudgetSpent, Evaluate
from .journal import Record

if TYPE_CHECKING:
    from .results import Study


class RunError(RuntimeError):
    """A run of a `Custom` algorithm has failed. `study` has the runs that were finished."""

    study: Study


@dataclass(frozen=True)
class Task:
    """With all that another machine needs for it."""

    key: tuple[str, str, int]
    instance: Instance
    method: Method | Custom
    seed: int
    evaluations: int | None
    time_limit: float | None

    @property
    def start_up(self) -> int:
        """The evaluations of the first population, which `iterations` does not count."""
        return self.method.size(self.instance.n) if isinstance(self.method, Published) else 0

    def check(self) -> None:
        if isinstance(self.method, Published):
            check_covered(self.method, self.instance)
        if self.evaluations is not None and self.evaluations < self.start_up:
            raise ValueError(f"evaluations must be at least {self.start_up}, the first population of {self.key[1]}")

    def failure(self, cause: str) -> RunError:
        instance, method, run = self.key
        return RunError(f"the method {method!r} failed on {instance!r} with the seed {self.seed} (run {run}): {cause}")

    def perform(self, abandoned: Callable[[], bool] | None = None) -> Record:
        if isinstance(self.method, Custom):
            return self._search(self.method)
        return self._solve(self.method, abandoned)

    def _record(
        self,
        history: list[list[float]],
        evaluations: int,
        seconds: float,
        bound: float | None = None,
        optimal: bool = False,
    ) -> Record:
        instance, method, run = self.key
        value = history[-1][1] if history else None
        return Record(method, instance, run, self.seed, value, bound, optimal, evaluations, seconds, history)

    def _solve(self, method: Method, abandoned: Callable[[], bool] | None) -> Record:
        started = time.perf_counter()
        try:
            result = solve(
                self.instance,
                method=method,
                seed=self.seed,
                iterations=None if self.evaluations is None else self.evaluations - self.start_up,
                time_limit=self.time_limit,
                callback=None if abandoned is None else StopCheck(abandoned),
            )
        except NoSelection as error:
            if error.stop_reason == "interrupted":
                raise KeyboardInterrupt from None
            return self._record([], self.evaluations or 0, time.perf_counter() - started)
        if result.stop_reason == "interrupted":
            raise KeyboardInterrupt
        history = [[self.start_up + step.iteration, plain(step.value)] for step in result.history]
        spent = self.start_up + result.iterations
        return self._record(history, spent, result.runtime, finite(plain(result.bound)), result.optimal)

    def _search(self, method: Custom) -> Record:
        evaluate = Evaluate(self.instance, self.evaluations, self.time_limit)
        raised: BaseException | None = None
        try:
            method.function(self.instance, evaluate, self.seed)
        except BudgetSpent:
            pass
        except (Exception, SystemExit) as error:
            raised = error
        seconds = evaluate.seconds
        if evaluate.error is not None:
            raise self.failure(_described(evaluate.error)) from evaluate.error
        if raised is not None:
            raise self.failure(_described(raised)) from raised
        if evaluate.progress < 1:
            raise self.failure(f"it returned early, {self._spent(evaluate)}; search on until evaluate ends the run")
        self._check_best(evaluate)
        return self._record(plain(evaluate.history), evaluate.count, seconds)

    def _spent(self, evaluate: Evaluate) -> str:
        if self.evaluations is None:
            return f"after {evaluate.seconds:.3g} of {self.time_limit:g} seconds"
        return f"after {evaluate.count:,} of {self.evaluations:,} evaluations"

    def _check_best(self, evaluate: Evaluate) -> None:
        """As every result is checked."""
        x = evaluate.best_x
        if x is not None and (breach := breach_in(self.instance, from_rows(x) if x.ndim > 1 else x)) is not None:
            raise RuntimeError(f"evaluate accepted a selection in which {breach}; this is a bug in bmhs-fast")


def _described(error: BaseException) -> str:
    """With the last line outside this package, since the command shows no traceback."""
    frames = [
        f" ({frame.f_code.co_filename}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not frame.f_globals.get("__name__", "bmhs_fast").startswith("bmhs_fast")  # Cython's frames have no name
    ]
    return f"{type(error).__name__}: {error}{frames[-1] if frames else ''}"
