"""How soon does a cancelled `solve_async` stop, what is a warm start worth, and how quickly are models read?"""

import asyncio
import csv
import gzip
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from common import arguments, duration, instance_set, medians, ratio, table
from ortools.linear_solver.python import model_builder

import bmhs_fast as bf

parser = arguments(__doc__)
parser.add_argument("--only", choices=["cancel", "warm", "files"], help="one of the three tables")
given = parser.parse_args()

DELAYS = np.linspace(0.005, 0.6, 12)  # seconds from the start of a run to its cancelling
TICK = 0.001
SEEDS = range(9101, 9104)


async def cancelled_after(delay: float, instance: bf.Instance, **options: Any) -> tuple[float, float]:
    """The seconds until the run's thread has ended, and the longest that the loop had to wait before."""
    others = set(threading.enumerate())
    task = asyncio.create_task(bf.solve_async(instance, time_limit=60, **options))
    ticks = [time.perf_counter()]
    while ticks[-1] < ticks[0] + delay:
        await asyncio.sleep(TICK)
        ticks.append(time.perf_counter())
    task.cancel()
    while set(threading.enumerate()) - others:
        await asyncio.sleep(TICK)
    return time.perf_counter() - ticks[-1], max(later - earlier for earlier, later in pairwise(ticks))


def cancelling() -> Iterator[list[object]]:
    dense = bf.generate("chu-beasley", 500, constraints=30, seed=9101)
    cases: dict[str, tuple[bf.Instance, dict[str, Any]]] = {
        "30 constraints": (dense, {}),
        "The same, two workers": (dense, {"workers": 2}),
        "The same, `bmhs`": (dense, {"method": "bmhs"}),
        "The same, a function": (dense.replace(values=lambda x: float(dense.values @ x)), {}),
        "air04": (bf.read(given.instances / "miplib/air04.mps.gz"), {}),
        "10,000 items, 250,000 conflicts": (bf.generate("many-conflicts", 10_000, seed=9101), {}),
        "100,000 items, 10 constraints": (bf.generate("chu-beasley", 100_000, constraints=10, seed=9101), {}),
    }
    for name, (instance, options) in cases.items():
        asyncio.run(cancelled_after(DELAYS[-1], instance, **options))  # imports the engines
        stops, waits = zip(*(asyncio.run(cancelled_after(one, instance, **options)) for one in DELAYS), strict=True)
        yield [name, duration(statistics.median(stops)), duration(max(stops)), duration(max(waits))]


def warm_starts() -> Iterator[list[object]]:
    """The loss is against the best of all the runs on the changed problem."""
    families = {
        "30 constraints, 500 items": [one for one, _ in instance_set(given.instances, "check-chu")][-6:],
        "2,000 bookings": [bf.generate("bookings", 2000, seed=seed) for seed in SEEDS],
        "200 groups, 10 limits": [bf.generate("one-of-each", 2000, constraints=10, seed=seed) for seed in SEEDS],
    }
    for name, instances in families.items():
        losses = []
        for instance in instances:
            old = bf.solve(instance, time_limit=3)
            changed = instance.replace(capacity=99 * instance.capacity // 100)
            values = [
                bf.solve(changed, time_limit=seconds, **start).value
                for seconds in (0.1, 1)
                for start in ({}, {"initial": old, "repair": True})
            ]
            losses.append([1 - value / max(values) for value in values])
        yield [name, *(f"{loss:.3%}" for loss in np.mean(losses, axis=0))]


def model_files() -> Iterator[list[object]]:
    with open(given.instances / "miplib/values.csv", newline="") as file:
        records = list(csv.DictReader(file))
    with tempfile.TemporaryDirectory() as folder:
        for record in records:
            data = (given.instances / "miplib" / record["file"]).read_bytes()
            path = Path(folder) / "model.mps"
            path.write_bytes(gzip.decompress(data) if record["file"].endswith(".gz") else data)
            ours, theirs = medians(
                partial(bf.read, path), lambda path=path: model_builder.Model().import_from_mps_file(str(path))
            )
            result = bf.solve(bf.read(path), time_limit=10)
            assert result.bound <= float(record["value"]) + 0.5 and float(record["value"]) - 0.5 <= result.value
            size = f"{path.stat().st_size / 1000:,.0f} kB"
            yield [record["file"].split(".")[0], size, duration(ours), f"{duration(theirs)} ({ratio(theirs, ours)})"]


if given.only in (None, "cancel"):
    table(["Problem", "Stops after: median", "Longest", "The loop's longest wait"], cancelling())
if given.only in (None, "warm"):
    table(["1% less capacity", "0.1 s: cold", "Warm", "1 s: cold", "Warm"], warm_starts())
if given.only in (None, "files"):
    table(["File", "Size", "`read`", "OR-Tools"], model_files())
