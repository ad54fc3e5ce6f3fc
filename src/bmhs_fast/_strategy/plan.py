"""One problem's plan: its structure, the engines that apply, and what several of them start from."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

from .._any_constraints.listing import bands
from .._bins.diving import Diving
from .._bins.families import EachFamily
from .._bins.greedy import BestFilling
from .._bins.progress import Packings
from .._bmhs_plus.first_selection import first_selection
from .._branch_and_cut.neighbourhoods import Neighbourhoods
from .._branch_and_cut.prover import BranchAndCut
from .._lp.bound import Relaxation
from .._lp.duals import relax
from .._model.model import Model
from .._model.restriction import restricted
from .._multiple_knapsacks.assigning import AssignmentRelaxation
from .._multiple_knapsacks.forms import surrogate_of, usable_capacities
from .._multiple_knapsacks.splitter import Splitter
from .._run import costs
from .._run.budget import SECOND
from .._run.engine import Bands, Declaration
from .._run.state import Part, Run
from .._support.types import Integers
from ..methods import Auto, BMHSPlus, Exact
from . import names
from .objective import FunctionStarts
from .structure import MODEL, Structure
from .top import Partitioning

_BAND = 200  # selections of the surrogate that are sorted before they are tried


def memory_limit_of(run: Run[Any]) -> int | None:
    """None for a method that tries no proof."""
    method = run.settings.method
    return method.memory_limit if isinstance(method, Auto | Exact) else None


class Plan:
    """What the engines share is made when the first of them asks for it. `search` solves an unrelated problem."""

    def __init__(self, run: Run[Any], structure: Structure, search: Callable[[Run[Any]], None]) -> None:
        self.run = run
        self.problem = run.problem
        self.structure = structure
        self.search = search
        self.engines: list[Declaration] = []
        self.is_bmhs_plus = isinstance(run.settings.method, BMHSPlus)
        self.memory_limit = memory_limit_of(run) or Exact.memory_limit

    @property
    def harmony_parameters(self) -> BMHSPlus:
        method = self.run.settings.method
        return method if isinstance(method, BMHSPlus) else BMHSPlus()

    @cached_property
    def relaxation(self) -> Relaxation:
        ledger = self.run.settings.ledger
        asking = ledger.switch(names.LINEAR_RELAXATION)
        has_bound = self.structure.kind == MODEL and self.branch_and_cut.has_bound
        relaxation = relax(self.run, costs.ROUGH_DUALS.on(self.problem) if has_bound else SECOND)
        ledger.switch(asking)
        return relaxation

    @cached_property
    def greedy(self) -> Integers:
        """A model's greedy selection, which may break lower limits."""
        x, work = first_selection(self.problem, self.relaxation)
        self.run.budget.charge(work)
        return x

    @cached_property
    def branch_and_cut(self) -> BranchAndCut:
        return BranchAndCut(self.run, self.memory_limit)

    def neighbourhoods(self) -> Neighbourhoods:
        """Guided by rough dual values, until branch and cut has exact ones."""
        neighbourhoods = self.branch_and_cut.neighbourhoods
        if not self.branch_and_cut.has_bound:
            neighbourhoods.guide(self.relaxation.levels * self.problem.upper, self.relaxation.reduced, self.problem.n)
        return neighbourhoods

    @cached_property
    def assignment(self) -> AssignmentRelaxation:
        assert self.structure.assignment is not None
        return AssignmentRelaxation(self.run, self.structure.assignment)

    @cached_property
    def capacities(self) -> Integers:
        return usable_capacities(self.problem)

    @cached_property
    def surrogate(self) -> Part[Model]:
        return surrogate_of(self.run, self.capacities)

    @cached_property
    def splitter(self) -> Splitter:
        return Splitter(self.run, self.capacities, self.surrogate)

    def surrogate_bands(self) -> Bands:
        """The surrogate's selections, from the best downwards."""
        whole, _ = restricted(self.surrogate.problem, keep_all=True)
        if whole is not None:
            relaxation = relax(Part(self.run, whole.model, whole.offset, lambda _: None))
            yield from bands(self.run, whole, relaxation, self.surrogate.value, _BAND, self.memory_limit)

    @cached_property
    def packings(self) -> Packings:
        return Packings(self.run)

    @cached_property
    def best_filling(self) -> BestFilling:
        return BestFilling(self.packings)

    @cached_property
    def each_family(self) -> EachFamily:
        return EachFamily(self.packings)

    @cached_property
    def diving(self) -> Diving:
        return Diving(self.packings)

    @cached_property
    def partitioning(self) -> Partitioning:
        return Partitioning(self.run)

    @cached_property
    def function(self) -> FunctionStarts:
        return FunctionStarts(self.run, self.search)
