"""The linear relaxation of an assignment, by subgradient steps on a dual value for each agent's capacity, and a greedy
assignment at such dual values."""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from bmhs_fast._run.watch cimport Watch

cdef double FIRST_STEP = 0.3  # of the usual dual value
cdef double SHRINKING = 0.965  # of the step, in each round
cdef double MOMENTUM = 0.7  # the share of the last direction in the next, since dual values must mostly move together
cdef enum:
    ROUNDS = 150


def capacity_duals(task, Watch watch):
    """The dual values, and the work."""
    cdef const Py_ssize_t[::1] starts = task.job_starts, agents = task.agents
    cdef const int64_t[::1] values = task.values, weights = task.weights, capacities = task.capacities
    cdef Py_ssize_t count = len(capacities), _round, job, option, chosen, agent
    firsts = task.job_starts[:len(starts) - 1]
    spread = np.maximum.reduceat(task.values, firsts).sum(dtype=float)
    spread -= np.minimum.reduceat(task.values, firsts).sum(dtype=float)
    cdef double step = FIRST_STEP * max(1, spread) / (len(starts) - 1) / max(1e-9, task.weights.mean())
    cdef double[::1] duals = np.zeros(count), best = np.zeros(count), excess = np.zeros(count), way = np.zeros(count)
    cdef double bound, most, gain, longest, least = INFINITY
    with nogil:
        for _round in range(ROUNDS):
            bound = longest = 0
            for agent in range(count):
                bound, excess[agent] = bound + duals[agent] * capacities[agent], -capacities[agent]
            for job in range(starts.shape[0] - 1):
                most, chosen = -INFINITY, 0
                for option in range(starts[job], starts[job + 1]):
                    gain = values[option] - duals[agents[option]] * weights[option]
                    most, chosen = max(most, gain), option if gain > most else chosen
                bound += most
                excess[agents[chosen]] += weights[chosen]
            if bound < least:
                least = bound
                best[:] = duals
            for agent in range(count):
                way[agent] = MOMENTUM * way[agent] + excess[agent]
                way[agent] = way[agent] if duals[agent] else max(0, way[agent])
                longest = max(longest, fabs(way[agent]))
            if not longest or watch.halted():
                break
            for agent in range(count):
                duals[agent] = max(0, duals[agent] + step * way[agent] / longest)
            step *= SHRINKING
    return np.asarray(best), 3000 + ROUNDS * len(values) // 10


def greedy_options(task, const double[::1] duals, const Py_ssize_t[::1] jobs):
    """For each job, its best option that still fits when the jobs choose in this order. None if one finds none."""
    cdef const Py_ssize_t[::1] starts = task.job_starts, agents = task.agents
    cdef const int64_t[::1] values = task.values, weights = task.weights
    cdef int64_t[::1] rooms = task.capacities.copy()
    cdef Py_ssize_t[::1] chosen = np.full(len(jobs), -1, np.intp)
    cdef Py_ssize_t at, job, option
    cdef double most, gain
    for at in range(jobs.shape[0]):
        job, most = jobs[at], -INFINITY
        for option in range(starts[job], starts[job + 1]):
            gain = values[option] - duals[agents[option]] * weights[option]
            if gain > most and weights[option] <= rooms[agents[option]]:
                most, chosen[job] = gain, option
        if chosen[job] < 0:
            return None
        rooms[agents[chosen[job]]] -= weights[chosen[job]]
    return np.asarray(chosen)
