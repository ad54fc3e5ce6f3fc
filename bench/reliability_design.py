"""Does `reliability.allocate` reach the published designs, and how soon? The series systems also beside RePyability."""

import json
import statistics
from collections.abc import Iterator
from pathlib import Path

from common import arguments, duration, ratio, table
from remote import Remote, in_turns

from bmhs_fast import reliability

parser = arguments(__doc__)
parser.add_argument("--repyability-python", type=Path, help="an interpreter that has repyability")
given = parser.parse_args()

# Fyffe, Hines and Lee (1968): each type's reliability in percent, cost and weight.
FYFFE = """
90 1 3, 93 1 4, 91 2 2, 95 2 5; 95 2 8, 94 1 10, 93 1 9; 85 2 7, 90 3 5, 87 1 6, 92 4 4; 83 3 5, 87 4 6, 85 5 4;
94 2 4, 93 2 3, 95 3 5; 99 3 5, 98 3 4, 97 2 5, 96 2 4; 91 4 7, 92 4 8, 94 5 9; 81 3 4, 90 5 7, 91 6 6;
97 2 8, 99 3 9, 96 4 7, 91 3 8; 83 4 6, 85 4 5, 90 5 6; 94 3 5, 95 4 6, 96 5 6; 79 2 4, 82 3 5, 85 4 6, 90 5 7;
98 2 5, 99 3 5, 97 2 6; 90 4 6, 92 4 7, 95 5 6, 99 6 9
"""
TYPES = [[tuple(map(int, kind.split())) for kind in subsystem.split(",")] for subsystem in FYFFE.split(";")]
OURS = """
from bmhs_fast.reliability import allocate
chances, uses = [[r / 100 for r, *_ in one] for one in types], [[use for _, *use in one] for one in types]
"""
THEIRS = """
from repyability import ComponentOption, NonRepairableRBD
from surpyval import FixedEventProbability
names = [str(k) for k in range(len(types))]
models = dict.fromkeys(names, FixedEventProbability.from_params(0.1))
diagram = NonRepairableRBD(list(zip(["in", *names], [*names, "out"])), models)
costs = {
    name: [ComponentOption(k, r / 100, {"cost": c, "weight": w}) for k, (r, c, w) in enumerate(one)]
    for name, one in zip(names, types)
}
"""


def series() -> Iterator[list[object]]:
    call = "allocate(chances, uses, [130, weight], most=8, mixing=mixing)"
    solvers = [Remote(OURS, call, "outcome.reliability, outcome.optimal")]
    if given.repyability_python:
        call = "diagram.allocate_redundancy(costs, budget={'cost': 130, 'weight': weight}, max_units=8, mixing=mixing)"
        solvers.append(Remote(THEIRS, call, "float(outcome.reliability), True", python=given.repyability_python))
    for mixing in (True, False):
        problems = [{"types": TYPES, "weight": weight, "mixing": mixing} for weight in range(159, 192)]
        runs = [in_turns(solvers, problem) for problem in problems]
        assert all(abs(run[0][1][0] - run[-1][1][0]) < 1e-12 for run in runs)
        ours, *theirs = ([seconds for seconds, _ in side] for side in zip(*runs, strict=True))
        median, beside = statistics.median(ours), [statistics.median(side) for side in theirs]
        cells = [f"{duration(one)} ({ratio(one, median)})" for one in beside] or [""]
        proven, values = sum(run[0][1][1] for run in runs), f"{runs[0][0][1][0]:.6f} to {runs[-1][0][1][0]:.6f}"
        yield [mixing, values, f"{proven} of 33", duration(median), duration(max(ours)), *cells]


def networks() -> Iterator[list[object]]:
    folder = given.instances / "reliability"
    structures = json.loads((folder / "structures.json").read_text())
    problems = list(map(json.loads, (folder / "networks.jsonl").read_text().splitlines()))
    gains, proven = [], 0
    for one in problems:
        paths = structures[one["structure"]]
        design = reliability.allocate(one["reliability"], one["uses"], one["limits"], paths, time_limit=1)
        gains.append(design.reliability - one["value"])
        proven += design.optimal
    rounding = 1e-9  # of the published values
    yield [len(problems), sum(gain > -rounding for gain in gains), sum(gain > rounding for gain in gains), proven]


table(["Fyffe, mixing", "Reliability", "Proven", "Median", "Longest", "RePyability, median"], series())
table(["Networks, 1 s each", "The published value or better", "Better", "Proven"], networks())
