"""What an engine says about itself, and the one interface through which the scheduler drives it."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from .._support.types import Array
from .state import Part

# What an engine can give.
FIRST, BETTER, BOUNDS, PROOFS = "first selections", "better selections", "bounds", "proofs"


class Tasks(NamedTuple):
    """Calls of kernels that any threads may make at the same time.

    A call touches nothing but its own kernel and the watch. If it returns true, it is made again.
    """

    calls: Sequence[Callable[[], object]]
    work: float  # of all of them, roughly


Steps: TypeAlias = "Iterator[Tasks | Part[Any]]"


class Engine(Protocol):
    """A search that can be resumed. It reports its finds and bounds to its run, and charges its work there.

    An engine that gives proofs may also have a `forecast`: a rough guess at the work that the proof still needs.
    """

    @property
    def done(self) -> bool:
        """Whether it has nothing to do, as the run now stands."""

    def advance(self, work: int) -> Steps | None:
        """Go on for about so much work.

        It may be a generator that yields tasks or a subproblem. The scheduler resumes it when the tasks are done, or
        when the subproblem is solved or has reached its limit. Other engines may have changed the run by then.
        """


class Declaration(NamedTuple):
    """An entry in the list of engines. Each function in it is given the plan, which has the run and its structure."""

    name: str
    solves: tuple[str, ...]  # kinds of problem
    gives: tuple[str, ...]
    start: Callable[[Any], Engine | None]  # None if starting was all that it had to do
    applies: Callable[[Any], object] | None = None  # None if it does to every problem of those kinds
    opening: float | Callable[[Any], float] = 0  # work that it gets at once, before the engines after it in the list
    share: float | Callable[[Any], float] = 1  # of the work after the openings, while it delivers nothing
    set_up: Callable[[Any], float] | None = None  # for the problem: the work of starting, which cannot be cut short
    replaced_by: tuple[str, ...] = ()  # engines that suit a problem better, so that this one waits while they work
    leaves_out: Callable[[Any], float] | None = None  # the share of the rows' entries that it does not understand
    counts_iterations: bool = False  # whether the caller's `iterations` are its own
    in_bmhs_plus: bool = False  # whether that method uses it; `auto` and `exact` use all


class Band(NamedTuple):
    """What an engine that lists selections hands over."""

    selections: list[tuple[int, Array]]  # each with its value
    unlisted: float  # of those that reach the run's goal, none that is still to come is worth more


Bands: TypeAlias = "Iterator[Band | Tasks]"  # with the tasks that must be done before the next


def next_band(bands: Bands) -> Generator[Tasks, None, Band | None]:
    for step in bands:
        if isinstance(step, Band):
            return step
        yield step
    return None
