"""How soon are line-ups, varied line-ups and budgets by department proven, beside HiGHS and CP-SAT?

A line-up's time leaves out building the model, on all sides. Theirs is the usual one: a variable for each player in
each slot, and one for each team in a stack. CP-SAT runs with one worker and with eight, and the better counts.
"""

import math
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from common import arguments, duration, medians, ratio, table
from kinds import departments
from milp import Answer, Programme, cp_sat, highs
from remote import Remote
from scipy import sparse

import bmhs_fast as bf

parser = arguments(__doc__)
parser.add_argument("--pydfs-python", type=Path, help="an interpreter with pydfs-lineup-optimizer")
parser.add_argument("--only", choices=["line-ups", "varied", "budgets"], help="one of the three tables")
parser.add_argument("--count", type=int, default=150, help="of varied line-ups")
parser.add_argument("--peer-count", type=int, default=12, help="of those, for the others, which slow down with each")
parser.add_argument("--limit", type=float, default=10, help="seconds for the other solvers")
given = parser.parse_args()

SALARY, DIFFER_BY = 50_000, 3
SLOTS = {
    "basketball": dict.fromkeys(["PG", "SG", "SF", "PF", "C", "G", "F", "UTIL"], 1),
    "baseball": {"P": 2, "OF": 3} | dict.fromkeys(["C", "1B", "2B", "3B", "SS"], 1),
}
Stacks = list[tuple[int, int]]  # so many players from each of so many teams
PYDFS = (
    "from pydfs_lineup_optimizer import *\n"
    "def line_ups():\n"
    "    optimizer = get_optimizer(Site.DRAFTKINGS, Sport.BASKETBALL)\n"
    "    optimizer.load_players_from_csv(path)\n"
    "    optimizer.set_max_repeating_players(8 - differ_by)\n"
    "    return [round(one.fantasy_points_projection, 2) for one in optimizer.optimize(count)]"
)


def path_of(sport: str) -> Path:
    return given.instances / "line-ups" / f"{sport}.csv"


def teams_of(players: pd.DataFrame) -> Any:
    return players["TeamAbbrev"].where(players["Roster Position"] != "P")


def line_up(players: pd.DataFrame, slots: dict[str, int], stacks: Stacks) -> bf.Instance:
    rules: list[bf.Rule] = [bf.Slots(players["Roster Position"], slots)]
    rules += [bf.Distinct(teams_of(players), each=each, at_least=teams) for each, teams in stacks]
    return bf.Instance(players["AvgPointsPerGame"], players["Salary"], SALARY, rules=rules)


def usual_model(players: pd.DataFrame, slots: dict[str, int], stacks: Stacks) -> tuple[Programme, Any]:
    """In hundredths of a point; and each variable's player, or -1."""
    named = enumerate(players["Roster Position"].str.split("/"))
    who, where = map(np.array, zip(*((at, slot) for at, some in named for slot in some if slot in slots), strict=True))
    team, teams = teams_of(players).to_numpy()[who], teams_of(players).dropna().unique()
    size = len(who) + len(stacks) * len(teams)
    rows = [(players["Salary"].to_numpy()[who], 0, SALARY), *((where == slot, n, n) for slot, n in slots.items())]
    rows += [(who == player, 0, 1) for player in np.flatnonzero(np.bincount(who) > 1)]
    for at, (each, count) in enumerate(stacks):
        own = np.eye(size - len(who), dtype=int)[at * len(teams) :][: len(teams)]
        rows += [(np.append(team == name, -each * one), 0, math.inf) for name, one in zip(teams, own, strict=True)]
        rows.append((np.append(0 * who, own.sum(axis=0)), count, math.inf))
    matrix = sparse.csr_array([np.pad(row.astype(int), (0, size - len(row))) for row, _, _ in rows])
    gains = np.pad(np.rint(100 * players["AvgPointsPerGame"].to_numpy()[who]).astype(int), (0, size - len(who)))
    low, high = np.array([limits for _, *limits in rows]).T
    return Programme(gains, np.ones(size, int), matrix, low, high), np.pad(
        who, (0, size - len(who)), constant_values=-1
    )


def peers(problem: Any) -> list[Answer]:
    both = [cp_sat(problem, given.limit, workers) for workers in (1, 8)]
    return [highs(problem, given.limit), max(both, key=lambda one: (one.proven, one.value or 0, -one.seconds))]


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def line_ups() -> Iterator[list[object]]:
    for sport, stacks in (("basketball", []), ("baseball", []), ("baseball", [(4, 1), (3, 2)])):
        players, runs = pd.read_csv(path_of(sport)), []
        task, _ = usual_model(players, SLOTS[sport], stacks)
        for _ in range(5):
            build = partial(line_up, players, SLOTS[sport], stacks)
            result, (building, seconds) = bf.solve(build()), medians(build, partial(bf.solve, build()), budget=0.05)
            others = peers(task)
            assert result.optimal and all(one.proven and one.value == round(100 * result.value) for one in others)
            runs.append([building, seconds, *(one.seconds for one in others)])
        building, ours, *theirs = map(statistics.median, zip(*runs, strict=True))
        cells = [f"{duration(one)} ({ratio(one, ours)})" for one in theirs]
        times = map(duration, (building, ours))
        yield [sport + ", stacks of four and three" * bool(stacks), result.value, *times, *cells]


def varied() -> Iterator[list[object]]:
    players, slots = pd.read_csv(path_of("basketball")), SLOTS["basketball"]

    def ours() -> tuple[list[bf.Result], float]:
        return timed(lambda: bf.top(line_up(players, slots, []), given.count, differ_by=DIFFER_BY))

    (task, who), total, (results, first) = usual_model(players, slots, []), 0.0, ours()
    for result in results[: given.peer_count]:  # with our own earlier line-ups, so that every value must agree
        answer = highs(task, math.inf)
        assert result.optimal and answer.value == round(100 * result.value)
        cut, total = sparse.csr_array([np.isin(who, result.items).astype(int)]), total + answer.seconds
        limits = {"low": np.append(task.low, 0), "high": np.append(task.high, len(result.items) - DIFFER_BY)}
        task = task._replace(matrix=sparse.vstack([task.matrix, cut], "csr"), **limits)
    seconds = statistics.median([first, ours()[1], ours()[1]])
    totals = {"HiGHS, solving again for each": total}
    if given.pydfs_python:
        peer = Remote(PYDFS, "line_ups()", "outcome[0]", python=given.pydfs_python)
        variables = {"path": str(path_of("basketball")), "count": given.peer_count, "differ_by": DIFFER_BY}
        totals["pydfs-lineup-optimizer"], best = peer.time(variables)
        assert best == results[0].value
    ours_each = seconds / given.count
    yield ["top", given.count, duration(ours_each), ""]
    for name, total in totals.items():
        each = total / given.peer_count
        yield [name, given.peer_count, duration(each), ratio(each, ours_each)]


def budgets() -> Iterator[list[object]]:
    for name, problem in departments(9101).items():
        result = bf.solve(**problem, time_limit=1)
        cells = [
            f"{one.seconds:.1f} s" if one.proven else "nothing" if not one.value else f"{one.value - result.value:+,}"
            for one in peers(bf.Instance(**problem))
        ]
        yield [name, f"{result.runtime:.2f} s" if result.optimal else f"gap {result.gap:.4%}", *cells]


if given.only in (None, "line-ups"):
    table(["Line-up", "Points", "Our building", "auto", "HiGHS", "CP-SAT"], line_ups())
if given.only in (None, "varied"):
    table(["Line-ups that differ by three", "Count", "Time for each", "Ratio"], varied())
if given.only in (None, "budgets"):
    table(["Values", "auto", "HiGHS", "CP-SAT"], budgets())
