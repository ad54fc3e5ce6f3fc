"""Seeing a run: `Result.statistics`, the log and `--verbose`."""

import json
import logging
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from engines import engines_of

import bmhs_fast as bf
from bmhs_fast import reference
from bmhs_fast._strategy.engines import ENGINES

HARD = bf.generate("chu-beasley", 100, constraints=20)
CONFLICTS = bf.generate("conflicts", 400)
CALLS = {
    "dynamic programme": lambda: bf.solve(bf.load("KP14")),
    "small tree": lambda: bf.solve([60, 100, 120], [10, 20, 30], 50),
    "harmony search on cores": lambda: bf.solve(HARD, iterations=20_000, workers=2),
    "harmony search by flips": lambda: bf.solve(CONFLICTS, method="bmhs+", iterations=20_000, seed=1),
    "splitting": lambda: bf.solve(bf.generate("knapsacks", 200)),
    "first fit": lambda: bf.pack([5, 4, 4, 3, 2, 2], 10),
    "enumeration": lambda: bf.solve(np.count_nonzero, [1, 2, 3], 4),
    "crog": lambda: bf.solve(bf.load("KP11"), method="crog", iterations=500, seed=1),
    "bmhs": lambda: reference.solve(bf.load("KP11"), iterations=200, seed=1),
}


@pytest.mark.parametrize(("engine", "call"), CALLS.items(), ids=CALLS)
def test_every_improvement_is_put_down_to_an_engine(engine, call):
    result = call()
    records = {record.name: record for record in result.statistics}
    assert len(records) == len(result.statistics) and records[engine].work > 0 and records[engine].improvements > 0
    assert sum(record.improvements for record in records.values()) >= len(result.history)  # which has one an iteration


def test_the_seconds_of_one_worker_add_up_to_the_runtime():
    result = bf.solve(HARD, iterations=200_000)
    assert 0 < sum(record.seconds for record in result.statistics) <= result.runtime
    assert sum(record.bounds for record in result.statistics) > 0


def test_the_results_of_top_share_the_statistics_of_the_call():
    first, second = bf.top(bf.generate("squad", 200), 2)
    assert first.statistics == second.statistics and "partitioning" in engines_of(first)


def test_statistics_pickle_but_are_no_part_of_equality_or_of_the_dict():
    one, other = (bf.solve(HARD, iterations=5000) for _ in range(2))
    assert one == other and one.statistics != other.statistics and "statistics" not in one.to_dict()
    assert pickle.loads(pickle.dumps(one)).statistics == one.statistics
    assert [record.work for record in one.statistics] == [record.work for record in other.statistics]


def test_the_log_tells_the_course_of_a_run_and_does_not_change_it(caplog):
    instance = CONFLICTS.replace(rules=[*CONFLICTS.rules, bf.Include([0])])
    silent = bf.solve(instance, iterations=20_000)
    assert not caplog.records
    with caplog.at_level(logging.INFO, "bmhs_fast"):
        assert bf.solve(instance, iterations=20_000) == silent
    lines = [message.partition(" s  ")[2] for message in caplog.messages]
    for pattern in (r"presolve: from 400 variables", r"recognised: conflicts \d+, dense rows 1$", r"plan: .*by flips"):
        assert sum(bool(re.match(pattern, line)) for line in lines) == 1
    changes = [re.match(r"(.*): value ([\d,]+), bound", line) for line in lines]
    finders = {int(found[2].replace(",", "")): found[1] for found in reversed(changes) if found}
    assert all(finders[step.value] in engines_of(silent) for step in silent.history)


def test_a_plain_call_does_not_import_logging():
    script = "import sys, bmhs_fast as bf; bf.solve(bf.load('KP11')).statistics; sys.exit('logging' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(("command", "engine"), [("solve", "dynamic programme"), ("pack", "first fit")])
def test_verbose_writes_to_standard_error_only(bmhs, command, engine):
    status, output, errors = bmhs(command, "KP11", "--json", "--verbose")
    assert status == 0 and json.loads(output)["optimal"]
    assert f"{engine}: value" in errors and re.search(rf"^{engine} +[\d,]+ +0\.\d+ +\d+ +\d+$", errors, re.MULTILINE)
    assert bmhs(command, "KP11", "--json")[2] == ""


def test_every_engine_can_be_looked_up():
    page = (Path(__file__).parents[2] / "docs" / "algorithms.md").read_text(encoding="utf-8")
    rows = page.split("| Engine |")[1].split("\n\n")[0].splitlines()[2:]
    assert {row.split("|")[1].strip(" `") for row in rows} == {engine.name for engine in ENGINES}
