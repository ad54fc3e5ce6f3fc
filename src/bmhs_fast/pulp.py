"""A solver for PuLP models whose variables are all whole: ``problem.solve(BMHS_FAST(timeLimit=5))``."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ._adapters.expressions import assign, have, numbers_of, terms_of
from ._adapters.outcome import INFEASIBLE, OPTIMAL, STOPPED, UNBOUNDED, Outcome
from ._adapters.solving import SolverOptions, solved
from ._programmes.programme import IntegerProgramme, matrix_of
from ._programmes.whole import in_whole_numbers
from ._support.checks import real, warn, whole
from ._support.errors import InputError
from ._support.extras import require

if TYPE_CHECKING:
    import pulp
else:
    pulp = require("pulp", "pulp", "the PuLP solver")

__all__ = ["BMHS_FAST", "ModelError"]

# Those of PuLP's default solver that change no answer. They are taken, so that a call need not be rewritten.
_WITHOUT_EFFECT = ("keepFiles", "path", "presolve", "cuts", "strong", "timeMode", "maxMemory")


class ModelError(pulp.PulpSolverError, InputError, ValueError):  # type: ignore[misc]
    """A model or an option that this solver does not take."""


class BMHS_FAST(pulp.LpSolver):  # type: ignore[misc]
    """Without a limit, it runs until it has a proof.

    Parameters
    ----------
    mip
        It must be true: there is no solving of the linear relaxation.
    msg, logPath
        Whether to print each improvement, or the file to write them to.
    timeLimit, maxNodes
        Seconds, and milliseconds' work. A run that stops there with a solution has status 1 and solution status 2.
    gapRel, gapAbs
        A solution within this share of its value from the bound, or within this amount, counts as optimal.
    threads
        One by default.
    warmStart
        Start from the variables' present values, which are mended if they are not feasible.
    options
        Flags for another solver's command, which are ignored with a warning.
    """

    name = "BMHS_FAST"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        *,
        threads: int | None = None,
        maxNodes: int | None = None,
        warmStart: bool = False,
        logPath: str | None = None,
        options: list[str] | None = None,
        **others: Any,
    ) -> None:
        if ignored := [*(name for name in others if name not in _WITHOUT_EFFECT), *(["options"] if options else [])]:
            warn(f"BMHS_FAST ignores {', '.join(ignored)}")
        own = {"gapRel": gapRel, "gapAbs": gapAbs, "threads": threads, "maxNodes": maxNodes, "logPath": logPath}
        super().__init__(mip=mip, msg=msg, options=options, timeLimit=timeLimit, warmStart=warmStart, **own)

    def available(self) -> bool:
        return True

    def copy(self) -> BMHS_FAST:
        return copy.deepcopy(self)

    def actualSolve(self, lp: pulp.LpProblem, **_: Any) -> int:
        if not self.mip:
            raise ModelError("mip=False asks for continuous variables, which bmhs-fast does not take; use HiGHS")
        if lp.sos1 or lp.sos2:
            raise ModelError("bmhs-fast takes no special ordered sets; state them as rows, or use another solver")
        constraints = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        log_path = self.optionsDict.get("logPath")
        with open(log_path, "w", encoding="utf-8") if log_path else nullcontext() as log:
            try:
                variables, programme = _programme_of(lp, constraints)
                start = numbers_of(variables, "varValue", 0) if self.optionsDict.get("warmStart") else None
                options = self._options()._replace(show=partial(print, file=log) if self.msg or log else None)
                outcome = solved(programme, options, start)
            except InputError as error:
                raise ModelError(str(error)).like(error) from None
            _report(lp, outcome, variables, constraints, programme)
            if options.show is not None:
                options.show(f"bmhs-fast: {pulp.LpSolution[lp.sol_status]}")
        status: int = lp.status
        return status

    def _options(self) -> SolverOptions:
        given = self.optionsDict
        return SolverOptions(
            seconds=math.inf if self.timeLimit is None else real(self.timeLimit, "timeLimit", 0),
            nodes=whole(given["maxNodes"], "maxNodes", 0) if "maxNodes" in given else None,
            relative_gap=real(given.get("gapRel", 0), "gapRel", 0),
            absolute_gap=real(given.get("gapAbs", 0), "gapAbs", 0),
            workers=whole(given.get("threads", 0), "threads", 0) or None,
        )


class _Names(Sequence[str]):
    """Only an error needs one, and PuLP takes its time to give them all."""

    def __init__(self, variables: list[Any]) -> None:
        self.variables = variables

    def __len__(self) -> int:
        return len(self.variables)

    def __getitem__(self, at: Any) -> Any:
        return self.variables[at].name


def _programme_of(lp: Any, constraints: list[Any]) -> tuple[list[Any], IntegerProgramme]:
    """It does without `lp.variables()`, which alone takes longer than most knapsacks."""
    expressions = [lp.objective, *(getattr(one, "expr", one) for one in constraints)]
    variables, columns, amounts = terms_of(expressions, getattr(lp, "_variables", ()))
    in_objective, *lengths = map(len, expressions)
    values = np.zeros(len(variables))
    values[:in_objective] = amounts[:in_objective]
    rows = np.repeat(np.arange(len(constraints)), lengths)
    senses, limits = numbers_of(constraints, "sense", 0), -numbers_of(constraints, "constant", 0)
    programme = IntegerProgramme(
        values,
        numbers_of(variables, "lowBound", -math.inf),
        numbers_of(variables, "upBound", math.inf),
        matrix_of(rows, columns[in_objective:], amounts[in_objective:], (len(constraints), len(variables))),
        np.where(senses == pulp.LpConstraintLE, -math.inf, limits),
        np.where(senses == pulp.LpConstraintGE, math.inf, limits),
        minimize=lp.sense == pulp.LpMinimize,
        constant=float(lp.objective.constant),
        names=_Names(variables),
    )
    return variables, in_whole_numbers(programme, have(variables, "cat", pulp.LpInteger))


def _report(
    lp: Any, outcome: Outcome, variables: list[Any], constraints: list[Any], programme: IntegerProgramme
) -> None:
    """Without a solution, the values of an earlier one are cleared."""
    values = slacks = [None] * max(programme.n, programme.m)
    if outcome.x is not None:
        x = outcome.x.astype(float)
        values = x.tolist()
        slacks = (-numbers_of(constraints, "constant", 0) - programme.matrix @ x).tolist()
    assign(variables, "varValue", values)
    assign(constraints, "slack", slacks)
    stopped = pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible
    statuses = {
        OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
        STOPPED: (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound) if outcome.x is None else stopped,
        INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
        UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    }
    lp.assignStatus(*statuses[outcome.status])
