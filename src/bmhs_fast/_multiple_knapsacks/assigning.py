"""The two engines for an assignment: annealing, and branch and bound with dual values on the jobs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from .._lp.bound import common_divisor
from .._model.model import Model
from .._run import costs
from .._run.engine import Tasks
from .._run.state import NOTHING, Run
from .._support.rounding_error import PAIRWISE, allowance
from .._support.types import Array
from .assignment import Assignment
from .capacity_duals import capacity_duals, greedy_options
from .job_moves import JobMoves
from .job_tree import JobTree

# Tuned on half of the public assignment files. The scale of an episode is the usual regret of a job's second choice,
# and a share of the gap for each job, up to so many times that regret.
_GAP_SHARE, _MOST_GAP = 0.7, 3
_TEMPERATURE, _REACH = 0.08, 2  # in that scale; the second is the most regret of an option that is drawn
_FIRST_MOVES, _GROWTH = 1000, 1.5  # for each job in the first episode, and from each to the next
_EPISODE_SHARE = 0.4  # at most, of what is left, so that it ends in time
_MOST_HEAT = 2**20  # times that scale, while there is no assignment
_SURCHARGES = 0, 0.5, 2, 8, 32, 1e6  # on an average weight, in usual regrets: the least that works loses least
_SCANNED = 12  # options of a job that a move looks through in one unit of work
_FIRST_DROP = 12  # the aim first falls by one part in so many of the gap, and then by half as much again each time


class AssignmentRelaxation:
    """With the linear relaxation's dual values on the capacities, and what they make of each option."""

    def __init__(self, run: Run[Model], task: Assignment) -> None:
        self.run, self.task = run, task
        self.duals, work = capacity_duals(task, run.watch)
        run.budget.charge(work + costs.ASSIGNMENT.on(run.problem))
        gains, firsts = task.values - self.duals[task.agents] * task.weights, task.job_starts[:-1]
        self.job_duals = np.maximum.reduceat(gains, firsts)
        self.bound = self.job_duals.sum() + (self.duals * task.capacities).sum()
        magnitude = run.problem.most + (self.duals * task.capacities).sum() + (task.values - gains).sum()
        run.tighten(math.floor(self.bound + allowance(magnitude, PAIRWISE)) - run.problem.floor)
        self.regrets = self.job_duals[task.jobs] - gains
        order = np.lexsort((self.regrets, task.jobs))
        self.favourites, self.ranks = order[firsts], np.empty(len(order), np.intp)
        self.ranks[order] = np.arange(len(order)) - firsts[task.jobs]
        is_second = self.ranks == 1
        seconds = self.regrets[is_second]
        self.job_regrets = np.full(len(firsts), np.inf)  # of a job's second choice, if it has one
        self.job_regrets[task.jobs[is_second]] = seconds
        self.usual_regret = max(float(seconds.sum()) / max(1, len(seconds)), run.problem.margin / 2)

    def assign_greedily(self) -> None:
        """Jobs choose in order of regret, as in Martello and Toth (1981). If one finds no room, weight costs more."""
        task = self.task
        jobs = np.argsort(-self.job_regrets, kind="stable")
        unit = self.usual_regret / max(1e-9, task.weights.mean())
        for surcharge in _SURCHARGES:
            self.run.budget.charge(costs.EPISODE.on(self.run.problem))
            options = greedy_options(task, self.duals + surcharge * unit, jobs)
            if options is not None and self.run.problem.fits(task.selection(options)):
                self.offer(options, int(task.values[options].sum()), "greedy")
                return

    def offer(self, options: Array, value: int, finder: str) -> None:
        run = self.run
        if value - run.problem.floor > run.value:
            run.offer(self.task.selection(options), value - run.problem.floor, finder)


class JobAnnealing:
    """Ever longer episodes, each from the best assignment so far. An iteration is as many moves as there are jobs."""

    done = False

    def __init__(self, relaxation: AssignmentRelaxation) -> None:
        self.relaxation = relaxation
        task = relaxation.task
        run = relaxation.run
        penalties = 0.5 * relaxation.duals + relaxation.usual_regret / max(1e-9, task.weights.mean())
        self.moves = JobMoves(task, relaxation.duals, penalties, relaxation.usual_regret, run.settings.seed, run.watch)
        self.length = float(_FIRST_MOVES * len(relaxation.favourites))
        self.work = 0
        self.heat = 1.0
        self.work_per_move = 1.0

    @staticmethod
    def first_episode(task: Assignment) -> float:
        """Its work, with some overtime."""
        return 1.25 * _FIRST_MOVES * len(task.job_starts)

    def advance(self, work: int) -> Iterator[Tasks]:
        relaxation = self.relaxation
        run = self.relaxation.run
        moves = self.moves
        jobs = len(self.relaxation.favourites)
        if not run.budget.iterations_left:
            return
        if moves.done:
            self._start_episode()
        count = min(1 + int(work / self.work_per_move), jobs * run.budget.iterations_left)
        yield Tasks([partial(moves.run, count)], work)
        run.budget.charge((moves.work - self.work) * self.work_per_move)
        run.watch.iterations += min(run.budget.iterations_left, 1 + (moves.work - self.work) // jobs)
        self.work = moves.work
        relaxation.offer(moves.options_found, moves.value, "annealing")

    def _start_episode(self) -> None:
        """The first is from the relaxation's choice. While there is no assignment, each is hotter than the last."""
        relaxation = self.relaxation
        run = self.relaxation.run
        scale = self.relaxation.usual_regret
        if run.value == NOTHING or not self.work:
            self.heat = min(_MOST_HEAT, 2 * self.heat) if self.work else 1
            options, scale = relaxation.favourites, self.heat * scale
        else:
            options = relaxation.task.options(run.x)
            gap = max(0, relaxation.bound - run.problem.floor - run.value)
            self.heat, scale = 1, scale + _GAP_SHARE * min(_MOST_GAP * scale, gap / len(options))
        drawn = np.flatnonzero((relaxation.regrets <= _REACH * scale) | (relaxation.ranks < 2 * self.heat))
        self.work_per_move = max(1, len(drawn) / len(options) / _SCANNED)
        left = min(run.budget.share(1) / self.work_per_move, len(options) * run.budget.iterations_left)
        length = int(min(self.length, len(drawn) + _EPISODE_SHARE * left))
        self.moves.start(options, drawn, _TEMPERATURE * scale, length)
        self.length = min(1e12, _GROWTH * self.length)
        run.budget.charge(costs.EPISODE.on(run.problem))


class JobProver:
    """A search that aims high strikes out far more options. So the aim starts at the bound, and falls ever faster."""

    def __init__(self, relaxation: AssignmentRelaxation) -> None:
        self.relaxation, model = relaxation, relaxation.run.problem
        self.grain = max(1, common_divisor(model.values))
        self.tree = JobTree(relaxation.task, relaxation.job_duals, max(self.grain, model.margin), relaxation.run.watch)
        self.aim: int | None = None
        self.work = self.drop = 0

    @property
    def done(self) -> bool:
        return self.relaxation.run.proven

    def advance(self, work: int) -> Iterator[Tasks]:
        run = self.relaxation.run
        tree = self.tree
        steps = self.tree.steps
        floor, grain = run.problem.floor, self.grain
        goal = -(-(run.goal + floor) // grain) * grain
        if self.aim is None and not tree.has_best_duals:
            yield Tasks([partial(tree.improve_duals, goal, work)], work)
        else:
            if tree.done:
                self.aim = max(goal, (run.bound + floor - self.drop) // grain * grain)
                self.drop = max(self.drop, (run.bound - run.goal) // _FIRST_DROP) * 3 // 2 + (self.drop > 0)
                tree.start(self.aim)
            yield Tasks([partial(tree.run, goal, work, run.budget.steps_left)], work)
        run.budget.charge(1 + tree.work - self.work, tree.steps - steps)
        self.work = tree.work
        if tree.has_found:
            self.relaxation.offer(tree.options, tree.value, "exact")
        run.tighten(math.floor(tree.bound) // grain * grain - floor)
        if self.aim is not None and tree.done:
            run.tighten(self.aim - grain - floor if self.aim - floor > run.goal else -math.inf)
