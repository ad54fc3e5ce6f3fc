"""`solve` for a program with an event loop."""

from __future__ import annotations

import asyncio
import contextvars
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from functools import partial, wraps
from typing import Any, ParamSpec

from ._run.watch import CANCELLED
from .result import Result
from .solver import solve

_Arguments = ParamSpec("_Arguments")


def _in_a_thread(function: Callable[_Arguments, Result]) -> Callable[_Arguments, Coroutine[Any, Any, Result]]:
    @wraps(function, assigned=())
    async def solve_async(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Result:
        """`solve`, with the same arguments, in a thread of its own. Cancelling the task stops the run.

        A callback, or a function that is the objective, is called in that thread.
        """
        cancelled = threading.Event()
        context = contextvars.copy_context()
        context.run(CANCELLED.set, cancelled)
        call = partial(context.run, function, *arguments, **keywords)
        # Not the loop's own pool, which is small: a few long runs would hold up all else that needs it.
        pool = ThreadPoolExecutor(1, "bmhs_fast")
        try:
            return await asyncio.get_running_loop().run_in_executor(pool, call)
        finally:
            cancelled.set()
            pool.shutdown(wait=False)

    solve_async.__qualname__ = solve_async.__name__
    return solve_async


solve_async = _in_a_thread(solve)
