"""Which engines a method runs on which problem, and how it shares its work among them."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from ..methods import Auto, BMHSPlus, Exact, Published

if TYPE_CHECKING:
    from .._run.state import Run


def search(run: Run[Any]) -> None:
    """Run the method until it has a proof or must stop."""
    with run.off_the_clock():  # for start-up time: the short cut needs none of these
        from .._run.inquiry import Inquiry
        from . import auto, exact, plus, published

    if isinstance(run, Inquiry):
        with run.off_the_clock():
            from . import objective
        objective.search(partial(auto.search, method=Auto()), run)
        return
    match method := run.options.method:
        case Auto():
            auto.search(run, method)
        case Exact():
            exact.search(run, method)
        case BMHSPlus():
            plus.search(run, method)
        case Published():
            published.search(run, method)
