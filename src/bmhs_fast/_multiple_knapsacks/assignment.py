"""Recognising the generalised assignment problem: each job goes to one agent, or to at most one, within capacities."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._model.model import NO_LOW, Model
from .._model.row_kinds import IS_CLIQUE, row_kinds
from .._support.types import Array, Integers

_MOST_ENTRIES = 4  # for each variable: in its job's row, perhaps twice, in its agent's, and in a side row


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
    side_rows: Model  # the rows that are neither a job's nor an agent's, with the options as their variables

    def selection(self, options: Array) -> Integers:
        x = np.zeros(self.variable_count + 1, np.int64)
        x[self.variables[options]] = 1
        return x[:-1]

    def options(self, x: Integers) -> Array:
        """The reverse, for a feasible selection."""
        merit = np.where(self.variables < 0, 1, 2 * x[self.variables])
        return np.flatnonzero(merit == np.maximum.reduceat(merit, self.job_starts[:-1])[self.jobs])

    def twins(self) -> Array:
        """For each agent, the first that has the same options. Side rows may tell any two apart."""
        if self.side_rows.m:
            return np.arange(len(self.capacities), dtype=np.intp)
        order, known = np.argsort(self.agents, kind="stable"), dict[bytes, int]()
        options = np.column_stack([self.jobs, self.values, self.weights])[order]
        parts = np.split(options, np.searchsorted(self.agents[order], np.arange(1, len(self.capacities))))
        twins = [known.setdefault(part.tobytes(), agent) for agent, part in enumerate(parts[:-1])]
        return np.array([*twins, len(twins)], np.intp)


def assignment_in(model: Model) -> Assignment | None:
    """None unless most of the presolved model has that shape, with several agents among which most jobs can choose."""
    if model.m < 4 or model.size > _MOST_ENTRIES * model.n or model.upper.max() > 1:
        return None
    is_clique = row_kinds(model) == IS_CLIQUE
    job_rows = _job_rows(model, is_clique)
    jobs = model.only_rows(job_rows)
    if 2 * jobs.size < model.n or (jobs.low > 1).any():
        return None
    job_of = np.full(model.n, -1, np.intp)
    job_of[jobs.variables] = jobs.row_of_entry
    is_other = ~_is_within_a_job(model, job_of)
    is_other[job_rows] = False
    agent_rows = _agent_rows(model, is_other, job_of)
    agents = model.only_rows(agent_rows)
    is_other[agent_rows] = False
    side = model.only_rows(np.flatnonzero(is_other))
    limited = np.diff(agents.starts)[~is_clique[agent_rows]].sum()  # variables under a true capacity
    if agents.m < 2 or 2 * limited < model.n or 2 * side.size > jobs.size + agents.size:
        return None

    alone = np.flatnonzero(job_of < 0)  # each is a job that may be left out
    job_of[alone] = jobs.m + np.arange(len(alone))
    optional = np.flatnonzero(np.append(jobs.low < 1, np.ones(len(alone), bool)))
    agent_of = np.full(model.n + 1, agents.m, np.intp)
    agent_of[agents.variables] = agents.row_of_entry
    weights = np.zeros(model.n + 1, np.int64)
    weights[agents.variables] = agents.amounts
    owners = np.append(job_of, optional)
    order = np.argsort(owners, kind="stable")
    variables = np.where(order < model.n, order, -1)
    values = np.append(model.values, 0)[variables]
    option_of = np.empty(len(order), np.intp)
    option_of[order] = np.arange(len(order))
    return Assignment(
        job_starts=np.append(0, np.cumsum(np.bincount(owners))),
        jobs=owners[order],
        agents=agent_of[variables],
        values=values,
        weights=weights[variables],
        variables=variables,
        capacities=np.append(agents.high, 0),
        variable_count=model.n,
        side_rows=side.replace(values=values, upper=np.ones_like(values), variables=option_of[side.variables]),
    )


def _job_rows(model: Model, is_clique: Array) -> Array:
    """A capacity or a conflict may look like a job's row.

    So those that demand a job go first, then those that meet a true capacity, and among equals the longer ones.
    """
    is_limited = np.bincount(model.variables, ~is_clique[model.row_of_entry], model.n) > 0
    meets_one = np.bincount(model.row_of_entry, is_limited[model.variables], model.m) > 0
    order = np.lexsort((-np.diff(model.starts), ~meets_one, model.low < 1))
    return np.sort(model.disjoint_rows(order[is_clique[order]]))


def _agent_rows(model: Model, is_other: Array, job_of: Array) -> Array:
    """Where capacities overlap, one that has each job only once is likelier an agent's than one for all agents."""
    is_capacity = (model.low == NO_LOW) & (np.minimum.reduceat(model.amounts, model.starts[:-1]) >= 0)
    rows = np.flatnonzero(is_other & is_capacity)
    if len(model.disjoint_rows(rows)) == len(rows):
        return rows
    capacities = model.only_rows(rows)
    jobs = job_of[capacities.variables]
    pairs = np.sort((capacities.row_of_entry.astype(np.int64) * model.n + jobs)[jobs >= 0])
    repeats_a_job = np.bincount(pairs[1:][pairs[1:] == pairs[:-1]] // model.n, minlength=len(rows)) > 0
    order = np.lexsort((-np.diff(capacities.starts), repeats_a_job))
    return np.sort(model.disjoint_rows(rows[order]))


def _is_within_a_job(model: Model, job_of: Array) -> Array:
    """The rows that a job's own row implies, as where all jobs are done at most once, and some exactly once."""
    rows, jobs = model.row_of_entry, job_of[model.variables]
    is_beyond = (jobs < 0) | (jobs != jobs[model.starts[rows]]) | (np.maximum(model.amounts, 0) > model.high[rows])
    is_within: Array = (np.bincount(rows, is_beyond, model.m) == 0) & (model.low == NO_LOW)
    return is_within
