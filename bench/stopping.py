"""How promptly do a time limit and Ctrl-C end a run, and how much memory does the hardest one take? (Unix)"""

import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
from common import arguments, medians, seconds, table

import bmhs_fast as bf

arguments(__doc__, instances=False).parse_args()
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
even = 2 * np.random.default_rng(1).integers(1, 10**15, 200)
CASES = {
    "subset sum, 200 items to 10¹⁵": (bf.Instance(even, even, int(even.sum()) // 2), "auto"),
    "circle, 100,000 items to 10⁷": (bf.generate("circle", 10**5, data_range=10**7), "auto"),
    "500 items, 30 constraints": (bf.generate("chu-beasley", 500, constraints=30), "auto"),
    "20,000 items, 10 constraints": (bf.generate("chu-beasley", 20_000, constraints=10), "auto"),
    "2,000 items, 500 constraints": (bf.generate("chu-beasley", 2000, constraints=500), "auto"),
    "1,000,000 items, `bmhs`": (bf.generate("uncorrelated", 10**6, tightness=0.1), "bmhs"),
}
bf.solve(CASES["500 items, 30 constraints"][0], iterations=1)  # imports what is needed


def ctrl_c_delay(instance: bf.Instance, method: str, after: float) -> float:
    timer = threading.Timer(after, signal.raise_signal, [signal.SIGINT])
    started = time.perf_counter()
    timer.start()
    bf.solve(instance, method=method, time_limit=60)
    timer.cancel()
    return time.perf_counter() - started - after


def process_delay(path: Path, after: float) -> float:
    """From Ctrl-C to the end of the command's process, whatever it was doing."""
    command = [sys.executable, "-m", "bmhs_fast", "solve", path, "--time-limit", "60"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        time.sleep(after)
        child.send_signal(signal.SIGINT)
        return seconds(child.wait)


def processes(folder: Path) -> Iterator[list[str]]:
    for n, m in ((2000, 500), (10_000, 2000), (100, 20_000), (10**7, 2)):
        bf.write(bf.generate("chu-beasley", n, constraints=m), folder / "problem.json")
        delay = max(process_delay(folder / "problem.json", after) for after in (0.5, 1, 2, 3, 4, 5, 7))
        yield [f"{n:,} items, {m:,} constraints", f"{delay * 1e3:.0f} ms"]


def rows() -> Iterator[list[str]]:
    for name, (instance, method) in CASES.items():
        solve = partial(bf.solve, instance, method=method)
        overshoots = [seconds(partial(solve, time_limit=limit)) - limit for limit in (0.02, 0.1, 1)]
        delay = max(ctrl_c_delay(instance, method, after) for after in (0.05, 0.4, 1.3, 3))
        yield [name, *(f"{max(0, late) * 1e3:.0f} ms" for late in (*overshoots, delay))]


def large_problems(n: int = 100_000) -> Iterator[tuple[str, Callable[[], bf.Instance]]]:
    rng = np.random.default_rng(1)
    values, weights = rng.integers(1, 1000, (2, n))
    items, room = np.arange(n), int(weights.sum()) // 3
    for kind in ("uncorrelated", "chu-beasley", "one-of-each", "cover", "conflicts", "requirements", "many-conflicts"):
        yield kind, partial(bf.generate, kind, n)
    able = rng.integers(0, 10_000, (n, 2)).tolist()
    yield "10,000 slots", lambda: bf.Instance(values, weights, room, rules=bf.Slots(able, list(range(10_000))))
    yield (
        "20,000 budgets",
        lambda: bf.Instance(values, weights, room, rules=bf.Total(weights, by=items // 5, at_most=999)),
    )
    jobs = [bf.Groups(items // 5, exactly=1), bf.Total(weights, by=items % 5, at_most=16 * n)]
    yield "an assignment", lambda: bf.Instance(values, rules=jobs, minimize=True)
    sizes, trucks = rng.integers(50, 600, (3, n)), rng.integers(5000, 15_000, (1000, 3))
    yield "1,000 knapsacks, 3 constraints", lambda: bf.Instance(values, sizes, knapsacks=trucks)
    yield "bins, 3 constraints", lambda: bf.Instance(values, sizes, [1000] * 3)


def worst_overshoot(call: Callable[..., object]) -> str:
    def quietly(limit: float) -> None:
        with suppress(bf.NoSelection):
            call(time_limit=limit)

    limits = 0.01, 0.1, 1
    times = medians(*(partial(quietly, limit) for limit in limits))
    return f"{max(0, *(taken - limit for taken, limit in zip(times, limits, strict=True))) * 1e3:.0f} ms"


def large_rows() -> Iterator[list[str]]:
    bf.top(bf.generate("squad", 100), 3, differ_by=1)  # imports what is needed
    for name, make in large_problems():
        reading, instance = f"{medians(make)[0] * 1e3:.0f} ms", make()
        if name.startswith("bins"):
            yield [name, reading, worst_overshoot(partial(bf.pack, instance)), "", ""]
        else:
            calls = bf.solve, partial(bf.top, k=5000), partial(bf.top, k=50, differ_by=3, exposure=0.5)
            yield [name, reading, *(worst_overshoot(partial(call, instance)) for call in calls)]


result = bf.solve(CASES["subset sum, 200 items to 10¹⁵"][0], method="exact")
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
table(["`exact` on the subset sum ends by", "Peak memory of the process"], [[result.stop_reason, f"{peak:.0f} MB"]])
table(["Problem", "Past 0.02 s", "Past 0.1 s", "Past 1 s", "Ctrl-C, worst of four"], rows())
table(["100,000 items", "Making the instance", "`solve` or `pack`", "`top`, 5,000", "`top`, 50 varied"], large_rows())
with tempfile.TemporaryDirectory() as scratch:
    table(["`bmhs solve` on JSON", "Ctrl-C to the end of the process, worst of seven"], processes(Path(scratch)))
