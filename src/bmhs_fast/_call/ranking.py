"""The course of `top`.

Varied selections are found in rounds. Each lists the best that the earlier ones allow, and goes through them in order.
As long as nothing unlisted is better, every one that those before it allow is the next result. So one search usually
yields many.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from .._formulation.encoding import Encoding, encode
from .._input.data import InstanceData
from .._input.rows import Rows
from .._model.placement import totals
from .._run.budget import SECOND
from .._run.pool import Pool, packed
from .._run.refinement import Refinement
from .._run.state import Settings
from .._strategy.top import search_top
from ..methods import Published
from ..result import Infeasible, Result
from .checking import checked_result
from .course import perform
from .infeasibility import no_selection
from .variety import Variety

_SECONDS, _PER_SECOND = 2, 10  # the work without a time limit: so many seconds', and one more for so many selections
_FIRST_LIST, _LONGEST_LIST = 8, 1000  # selections that a round lists
_GROWTH = 3  # of the list, from one round to the next, while listing pays


class Selections(NamedTuple):
    results: list[Result]
    are_all: bool  # whether it is proven that there are no more, if they are fewer than were asked for


def ranked(
    instance: InstanceData, k: int, differ_by: Any, exposure: Any, settings: Settings, progress: bool
) -> Selections:
    if instance.objective is not None:
        raise ValueError(
            "top needs items with values; with a function, keep the best selections in the function itself"
        )
    if isinstance(settings.method, Published):
        raise ValueError(f"the method {settings.method.name!r} is published for the best selection only, not the top k")

    def listed(count: int, further: Sequence[Rows], work: int) -> tuple[Encoding, Pool]:
        encoding = encode(instance, max(k, count), further)
        pool = (Pool if encoding.unrounded is None else Refinement)(encoding, settings, count)
        pool.budget.usual_work = work
        search = (lambda _: pool.search(search_top)) if isinstance(pool, Refinement) else search_top
        perform(pool, search, instance, encoding, None, progress)
        return encoding, pool

    if differ_by is not None or exposure is not None:
        return _varied(instance, k, Variety(instance, k, differ_by, exposure), settings, listed)
    encoding, pool = listed(k, (), SECOND * (_SECONDS + k // _PER_SECOND))
    results = [checked_result(pool, instance, encoding, finding, True) for finding in pool.findings()]
    if not results:
        raise no_selection(pool, instance)
    results.sort(key=attrgetter("value"), reverse=not instance.minimize)  # floats may differ by a hair
    return Selections(results, pool.has_all)


def _varied(
    instance: InstanceData,
    k: int,
    variety: Variety,
    settings: Settings,
    listed: Callable[[int, Sequence[Rows], int], tuple[Encoding, Pool]],
) -> Selections:
    results: list[Result] = []
    seen, limit, length, gained = set[bytes](), settings.time_limit, min(k, _FIRST_LIST), 1
    while True:
        wanted, further = k - len(results), variety.rows()
        if limit is not None:  # an even share for each selection; all that is left after a round without any
            share = min(1, _GROWTH * gained / wanted if gained > 1 else 1 / wanted) if gained else 1
            settings.time_limit = (now := settings.elapsed) + share * max(0, limit - now)
        encoding, pool = listed(length + variety.repeatable, further, SECOND * max(1, gained))
        was_last_try, gained = not gained, 0
        for finding in pool.findings():
            counts = totals(encoding.counts(finding[0]), instance.n)
            if len(results) == k or (gained and not finding[2]):
                break
            if variety.allows(items := np.flatnonzero(counts)) and (key := packed(counts)) not in seen:
                results.append(checked_result(pool, instance, encoding, finding, True))
                variety.add(items)
                seen.add(key)
                gained += 1
        is_over = pool.watch.reason == "interrupted" or (limit is not None and settings.elapsed >= limit)
        if len(results) == k or pool.has_all or is_over or (not gained and (limit is None or was_last_try)):
            break
        length = _next_length(pool, length, gained, k - len(results))
    if not results and pool.has_all and further:
        banned = np.count_nonzero(variety.uses_left == 0)
        raise Infeasible(f"no selection does without the {banned:,} item(s) that exposure allows in none of the {k}")
    if not results:
        raise no_selection(pool, instance)
    return Selections(results, pool.has_all)


def _next_length(pool: Pool, length: int, gained: int, wanted: int) -> int:
    """Longer while a listed selection costs less than a search of its own, but no longer than is likely to be used."""
    if pool.budget.work - pool.work_for_best > pool.work_for_best * gained:
        return max(1, length // 2)
    return min(_LONGEST_LIST, _GROWTH * length, 1 + 2 * wanted * length // max(1, gained))
