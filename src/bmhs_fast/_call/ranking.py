"""The course of `top`.

Varied selections are found in rounds. Each lists the best that the earlier ones allow, and goes through them in order.
As long as nothing unlisted is better, every one that those before it allow is the next result. So one search usually
yields many.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import islice
from operator import attrgetter
from typing import Any, NamedTuple

from .._formulation.encoding import Encoding, encode
from .._input.data import InstanceData
from .._input.rows import Rows
from .._model.placement import totals
from .._run.budget import SECOND
from .._run.pool import Pool
from .._run.refinement import Refinement
from .._run.state import Settings
from .._strategy.planning import search_top
from .._support.errors import InputValueError
from ..methods import Published
from ..result import Result
from .checking import checked_result
from .course import perform
from .infeasibility import no_selection
from .progress import Callback
from .variety import Variety

_SECONDS, _PER_SECOND = 2, 10  # the work without a time limit: so many seconds', and one more for so many selections
_FIRST_LIST, _LONGEST_LIST = 8, 1000  # selections that a round lists
_GROWTH = 3  # of the list, from one round to the next, while listing pays
_LATEST_RESULT = 0.15  # seconds past the time limit, after which selections that were found are no longer checked
_ASKED_TO_STOP = ("interrupted", "callback")


class Selections(NamedTuple):
    results: list[Result]
    are_all: bool  # whether it is proven that there are no more, if they are fewer than were asked for


def ranked(
    instance: InstanceData,
    k: int,
    differ_by: Any,
    exposure: Any,
    settings: Settings,
    callback: Callback | None,
    progress: bool,
) -> Selections:
    if instance.objective is not None:
        raise InputValueError(
            "top needs items with values; with a function, keep the best selections in the function itself"
        ).at("instance")
    if isinstance(settings.method, Published):
        raise InputValueError(
            f"the method {settings.method.name!r} is published for the best selection only, not the top k"
        ).at("method")
    variety = None if differ_by is None and exposure is None else Variety(instance, k, differ_by, exposure)
    call = _TopCall(instance, k, settings, callback, progress)
    try:
        if variety is None:
            call.find_best()
        else:
            call.find_varied(variety)
    except KeyboardInterrupt:  # between searches, each of which deals with its own
        if call.pool is None:
            raise
        call.pool.watch.interrupt()
        call.cut_short_by = "interrupted"
        call.keep_at_least_one()
    if variety is None:  # floats may differ by a hair from what the pool took them for
        call.results.sort(key=attrgetter("value"), reverse=not instance.minimize)
    return call.selections()


class _TopCall:
    """It only ever adds to `results`, so they are whole whenever Ctrl-C comes."""

    def __init__(
        self, instance: InstanceData, k: int, settings: Settings, callback: Callback | None, progress: bool
    ) -> None:
        self.instance = instance
        self.k = k
        self.settings = settings
        self.callback, self.progress = callback, progress
        self.time_limit = math.inf if settings.time_limit is None else settings.time_limit  # of all rounds together
        self.results: list[Result] = []
        self.pool: Pool | None = None  # of the last search
        self.cut_short_by: str | None = None  # the stop reason, if that came outside a search

    def _search(self, count: int, further: Sequence[Rows], work: int) -> tuple[Encoding, Pool]:
        encoding = encode(self.instance, max(self.k, count), further)
        pool = (Pool if encoding.unrounded is None else Refinement)(encoding, self.settings, count)
        self.encoding, self.pool = encoding, pool
        pool.budget.usual_work = work
        search = partial(Refinement.search, search=search_top) if isinstance(pool, Refinement) else search_top
        perform(pool, search, self.instance, encoding, self.callback, self.progress)
        return encoding, pool

    def _is_too_late(self) -> bool:
        """For one more result."""
        if self.results and self.settings.elapsed > self.time_limit + _LATEST_RESULT:
            self.cut_short_by = "time_limit"
        return self.cut_short_by is not None

    def find_best(self) -> None:
        encoding, pool = self._search(self.k, (), SECOND * (_SECONDS + self.k // _PER_SECOND))
        for finding in pool.findings():
            if self._is_too_late():
                break
            self.results.append(checked_result(pool, self.instance, encoding, finding, True))

    def find_varied(self, variety: Variety) -> None:
        settings, is_timed = self.settings, self.settings.time_limit is not None
        length, gained = min(self.k, _FIRST_LIST), 1
        while True:
            began, further = settings.elapsed, variety.rows()
            if is_timed:
                share = _share_of_the_time(gained, self.k - len(self.results))
                settings.time_limit = began + share * max(0, self.time_limit - began)
            encoding, pool = self._search(length + variety.repeatable, further, SECOND * max(1, gained))
            was_last_try = not gained
            gained = self._take_allowed(variety, encoding, pool)
            if not self.results and pool.has_all and further:
                raise variety.infeasible()
            if variety.mistake:
                raise InputValueError(variety.mistake).at("exposure")
            if len(self.results) == self.k or pool.has_all or pool.watch.reason in _ASKED_TO_STOP:
                return
            if not gained and (was_last_try or not is_timed):
                return
            # Every round is set up anew, so the next would overrun its share by as much as this one.
            overrun = max(0, settings.elapsed - (settings.time_limit or 0)) if is_timed else 0
            if settings.elapsed + (overrun if self.results else 0) >= self.time_limit:
                self.cut_short_by = "time_limit"
                return
            length = _next_length(pool, length, gained, self.k - len(self.results))

    def _take_allowed(self, variety: Variety, encoding: Encoding, pool: Pool) -> int:
        """Add the pool's selections that come next, and return how many."""
        gained = 0
        for finding in pool.findings():
            x, _, is_proven, _ = finding
            if len(self.results) == self.k or (gained and not is_proven) or self._is_too_late():
                break
            counts = totals(encoding.counts(x), self.instance.n)
            if variety.allows(counts):
                self.results.append(checked_result(pool, self.instance, encoding, finding, True))
                variety.add(counts)
                gained += 1
        return gained

    def keep_at_least_one(self) -> None:
        """After Ctrl-C, which may have come while the first result was being made."""
        if not self.results and self.pool is not None:
            for finding in islice(self.pool.findings(), 1):
                self.results.append(checked_result(self.pool, self.instance, self.encoding, finding, True))

    def selections(self) -> Selections:
        """If the run was stopped, or ended before it had them all, the last result says why."""
        pool, results = self.pool, self.results
        assert pool is not None
        if not results:
            raise no_selection(pool, self.instance)
        are_all = pool.has_all and self.cut_short_by is None
        if pool.watch.reason in _ASKED_TO_STOP:
            vars(results[-1])["stop_reason"] = pool.watch.reason
        elif len(results) < self.k and not are_all:
            vars(results[-1])["stop_reason"] = self.cut_short_by or pool.watch.reason or pool.budget.reason
        return Selections(results, are_all)


def _share_of_the_time(gained: int, wanted: int) -> float:
    """Of what is left, for the next round: an even share for each selection, or all after a round without any."""
    if not gained:
        return 1
    return min(1, (_GROWTH * gained if gained > 1 else 1) / wanted)


def _next_length(pool: Pool, length: int, gained: int, wanted: int) -> int:
    """Longer while a listed selection costs less than a search of its own, but no longer than is likely to be used."""
    if pool.budget.work - pool.work_for_best > pool.work_for_best * gained:
        return max(1, length // 2)
    return min(_LONGEST_LIST, _GROWTH * length, 1 + 2 * wanted * length // max(1, gained))
