"""The one interface through which a method drives every engine."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from .._support.types import Array


class Engine(Protocol):
    """A search that can be resumed. It reports its finds and bounds to the run, and charges its work there."""

    @property
    def done(self) -> bool:
        """Whether it has nothing more to give."""

    @property
    def out_of_memory(self) -> bool:
        """Whether that is for want of memory."""

    def advance(self, work: int) -> None:
        """Go on for about so much work."""


class Prover(Engine, Protocol):
    @property
    def forecast(self) -> float:
        """A rough guess at the work that the proof still needs."""


class Band(NamedTuple):
    """What an engine that lists selections hands over."""

    selections: list[tuple[int, Array]]  # each with its value
    unlisted: float  # of those that reach the run's goal, none that is still to come is worth more
