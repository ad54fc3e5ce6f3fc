"""The clock, the stopping rules and the solves of one call that asks many questions."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple

from .._call.checking import checked_result
from .._call.course import perform
from .._call.infeasibility import no_selection
from .._call.plans import planned
from .._call.progress import Callback, StopCheck
from .._call.settings import checked_settings
from .._formulation.choice import formulate
from .._input.data import InstanceData
from .._run.state import Run, Settings
from .._support.checks import flag
from .._support.errors import InputTypeError
from .._support.types import Array, StopReason
from ..result import Progress, Result
from .trees import ExpectantTrees

_FIRST_SHARE = 1 / 3  # of the time, for the best selection, which every question starts from
_LEAST_SECONDS = 0.005  # for a question, since a shorter run is all set-up


class Answer(NamedTuple):
    """Without a selection, `is_proven` says that there is none."""

    x: Array | None  # of the integer problem
    result: Result | None
    is_proven: bool
    work: int


class Inquiry:
    def __init__(self, time_limit: Any, workers: Any, callback: Callback | None, progress: Any) -> None:
        self.settings = checked_settings("auto", None, None, time_limit, None, workers)
        if callback is not None and not callable(callback):
            raise InputTypeError(f"callback must be callable, not {type(callback).__name__}").at("callback")
        self.callback = callback
        self.shows_progress = flag(progress, "progress")
        self.time_limit = math.inf if self.settings.time_limit is None else self.settings.time_limit
        self.stop_reason: StopReason | None = None
        self.best: Result | None = None
        self.answered = 0
        self._advance: Callable[[], None] | None = None

    @property
    def is_timed(self) -> bool:
        """If not, each question gets the work of a call of `solve` without a limit."""
        return self.settings.time_limit is not None

    @property
    def seconds_left(self) -> float:
        return max(0, self.time_limit - self.settings.elapsed)

    @property
    def is_over(self) -> bool:
        if self.stop_reason is None and not self.seconds_left:
            self.stop_reason = "time_limit"
        return self.stop_reason is not None

    def share(self, questions: float) -> float | None:
        """The seconds for one of so many."""
        if not self.is_timed:
            return None
        return min(self.seconds_left, max(_LEAST_SECONDS, self.seconds_left / max(1, questions)))

    @contextmanager
    def asking(self, total: int | None, unit: str) -> Iterator[None]:
        """Ctrl-C ends the questions, but not the call."""
        bar: Any = nullcontext()
        if self.shows_progress:
            from .._support.terminal import progress_bar  # rich is slow to import

            bar = progress_bar(total, 0, True, unit)
        try:
            with bar as self._advance:
                yield
        except KeyboardInterrupt:
            self.stop_reason = "interrupted"
        finally:
            self._advance = None

    def count(self, answers: int = 1) -> None:
        self.answered += answers
        for _ in range(0 if self._advance is None else answers):
            self._advance()  # type: ignore[misc]
        if self._asks_to_stop():
            self.stop_reason = self.stop_reason or "callback"

    def _asks_to_stop(self) -> bool:
        if self.callback is None or self.best is None:
            return False
        state = Progress(self.best.value, self.best.bound, self.best.gap, self.answered, self.settings.elapsed)
        return flag(self.callback(state), "what the callback returns")

    def search(
        self,
        instance: InstanceData,
        formulation: Any,
        seconds: float | None,
        start: Array | None = None,
        search: Callable[[Run[Any]], None] | None = None,
    ) -> Run[Any]:
        """`start` is a selection of the integer problem, and `search` takes the place of the usual one."""
        settings = Settings(self.settings.method, time_limit=seconds, workers=self.settings.workers)
        _, run, usual = planned(instance, formulation, settings, None)
        if start is not None and formulation.problem.fits(start):
            run.initial = start
        is_first = self.best is None
        check = self.callback if is_first or self.callback is None else StopCheck(self._asks_to_stop)
        perform(run, search or usual, instance, formulation, check, is_first and self.shows_progress)
        if run.watch.reason in ("interrupted", "callback"):
            self.stop_reason = run.watch.reason
        return run

    def solve(
        self,
        instance: InstanceData,
        formulation: Any,
        seconds: float | None,
        start: Array | None = None,
        trees: ExpectantTrees | None = None,
    ) -> Answer:
        run = self.search(instance, formulation, seconds, start, None if trees is None else trees.search)
        return _answer(run, instance, formulation)

    def find_best(self, instance: InstanceData) -> Answer:
        """As `solve` does, and with its errors."""
        formulation = formulate(instance)
        run = self.search(instance, formulation, self.share(1 / _FIRST_SHARE))
        answer = _answer(run, instance, formulation)
        if answer.result is None and not answer.is_proven and self.is_timed and not self.is_over:
            run = self.search(instance, formulation, self.share(1))
            answer = _answer(run, instance, formulation)
        if answer.result is None:
            raise no_selection(run, instance)
        self.best = answer.result
        return answer


def _answer(run: Run[Any], instance: InstanceData, formulation: Any) -> Answer:
    for finding in run.findings():
        result = checked_result(run, instance, formulation, finding, False)
        return Answer(finding[0], result, result.optimal, run.budget.work)
    return Answer(None, None, run.proven, run.budget.work)
