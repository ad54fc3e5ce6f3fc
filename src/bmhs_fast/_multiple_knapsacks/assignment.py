"""Recognising the generalised assignment problem: each job goes to one agent, or to at most one, within capacities."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._model.model import NO_LOW, Model
from .._model.row_kinds import IS_CLIQUE, row_kinds
from .._support.types import Array, Integers


class Assignment(NamedTuple):
    """An option is a job with one agent. The last agent has no limit; leaving a job out is an option of that one."""

    job_starts: Array  # the options are in order of their jobs
    jobs: Array
    agents: Array
    values: Integers
    weights: Integers
    variables: Array  # each option's in the model, or -1
    capacities: Integers
    variable_count: int

    def selection(self, options: Array) -> Integers:
        x = np.zeros(self.variable_count + 1, np.int64)
        x[self.variables[options]] = 1
        return x[:-1]

    def options(self, x: Integers) -> Array:
        """The reverse, for a feasible selection."""
        merit = np.where(self.variables < 0, 1, 2 * x[self.variables])
        return np.flatnonzero(merit == np.maximum.reduceat(merit, self.job_starts[:-1])[self.jobs])

    def twins(self) -> Array:
        """For each agent, the first that has the same options."""
        order, known = np.argsort(self.agents, kind="stable"), dict[bytes, int]()
        options = np.column_stack([self.jobs, self.values, self.weights])[order]
        parts = np.split(options, np.searchsorted(self.agents[order], np.arange(1, len(self.capacities))))
        twins = [known.setdefault(part.tobytes(), agent) for agent, part in enumerate(parts[:-1])]
        return np.array([*twins, len(twins)], np.intp)


def assignment_in(model: Model) -> Assignment | None:
    """None unless the presolved model has that shape, with several agents among which most jobs have a choice."""
    if model.m < 4 or model.size > 3 * model.n or model.upper.max() > 1 or model.amounts.min() < 0:
        return None
    # A capacity may look like a job's row. So rows that demand a job go first, then those that meet a true capacity.
    is_clique = row_kinds(model) == IS_CLIQUE
    is_limited = np.bincount(model.variables, ~is_clique[model.row_of_entry], model.n) > 0
    meets_one = np.bincount(model.row_of_entry, is_limited[model.variables], model.m) > 0
    ordered = model.only_rows(np.lexsort((~meets_one, model.low < 1)))
    is_job, job_of = ordered.disjoint_groups()
    is_agent = ~is_job & ~_is_within_a_job(ordered, job_of)
    jobs, agents = (ordered.only_rows(np.flatnonzero(marks)) for marks in (is_job, is_agent))
    if agents.m < 2 or (agents.low != NO_LOW).any() or np.bincount(agents.variables).max() > 1:
        return None
    if 2 * jobs.size < model.n or 2 * np.count_nonzero(is_limited) < model.n or (jobs.low > 1).any():
        return None
    alone = np.flatnonzero(job_of < 0)
    job_of = (np.cumsum(is_job) - 1)[job_of]
    job_of[alone] = jobs.m + np.arange(len(alone))
    optional = np.flatnonzero(np.append(jobs.low < 1, np.ones(len(alone), bool)))
    agent_of, weights = np.full(model.n + 1, agents.m, np.intp), np.zeros(model.n + 1, np.int64)
    agent_of[agents.variables], weights[agents.variables] = agents.row_of_entry, agents.amounts
    owners = np.append(job_of, optional)
    order = np.argsort(owners, kind="stable")
    variables, starts = np.where(order < model.n, order, -1), np.append(0, np.cumsum(np.bincount(owners)))
    columns = agent_of[variables], np.append(model.values, 0)[variables], weights[variables]
    return Assignment(starts, owners[order], *columns, variables, np.append(agents.high, 0), model.n)


def _is_within_a_job(model: Model, job_of: Array) -> Array:
    """The rows that a job's own row implies, as where all jobs are done at most once, and some exactly once."""
    rows, jobs = model.row_of_entry, job_of[model.variables]
    is_beyond = (jobs < 0) | (jobs != jobs[model.starts[rows]]) | (model.amounts > model.high[rows])
    is_within: Array = (np.bincount(rows, is_beyond, model.m) == 0) & (model.low == NO_LOW)
    return is_within
