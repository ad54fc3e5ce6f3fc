"""The base of every method's dataclass, and fields that check themselves."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

from .checks import affordable, brief, real, whole
from .errors import InputTypeError, InputValueError

_MOST = 1e12  # of a coefficient that has no natural limit


def count_field(default: int | None, least: int = 1, most: int = 2**29) -> Any:
    return field(default=default, metadata={"check": lambda number, name: whole(number, name, least, most)})


def real_field(default: float | None, most: float = _MOST) -> Any:
    return field(default=default, metadata={"check": lambda number, name: real(number, name, 0, most)})


def rate_field(default: float | None) -> Any:
    return real_field(default, 1)


@dataclass(frozen=True)
class Method:
    """The base of all methods."""

    name: ClassVar[str]
    #: Whether the algorithm was rebuilt from its parameters, for want of a published description.
    reconstruction: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for parameter in fields(self):
            given = getattr(self, parameter.name)
            if "check" in parameter.metadata and not (given is None and parameter.default is None):
                object.__setattr__(self, parameter.name, parameter.metadata["check"](given, parameter.name))
            elif isinstance(parameter.default, bool) and not isinstance(given, bool):
                raise InputTypeError(f"{parameter.name} must be True or False, not {brief(given)}").at(parameter.name)
        if getattr(self, "par_min", 0) > getattr(self, "par_max", 1):
            raise InputValueError(f"par_min must not exceed par_max in {self}").at("par_min")

    def check_memory(self, items: int, constraints: int) -> None:
        """Refuse parameters that would take too much memory on a problem of this size."""


@dataclass(frozen=True)
class Published(Method):
    """An algorithm from the literature, which runs for its whole budget and proves nothing by itself."""

    #: The module and class of its kernel.
    kernel: ClassVar[str]
    #: The memory that one member of its population takes for each item.
    bytes_per_item: ClassVar[float] = 1 / 8

    def size(self, items: int) -> int:
        """The size of the first population, each member of which costs one evaluation."""
        return int(getattr(self, "hms", 0) or getattr(self, "population", 0))

    def check_memory(self, items: int, constraints: int) -> None:
        size = self.size(items)
        member = int(self.bytes_per_item * (items + 63)) + 64
        affordable(size * member, f"a population (hms) of {size:,} on {items:,} items")
