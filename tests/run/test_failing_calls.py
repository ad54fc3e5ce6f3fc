"""A call that fails keeps no memory, and no kernel needs much of a thread's stack."""

import gc
import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import bmhs_fast as bf
from bmhs_fast._run.watch import Watch

HARD = bf.generate("chu-beasley", 150, constraints=20, seed=1)
RULED = bf.generate("conflicts", 400)
FLOATS = RULED.replace(values=np.random.default_rng(1).random(400))
LENGTHS = np.random.default_rng(1).integers(20, 101, 120)


def fail(_):
    raise ZeroDivisionError


def failing_later():
    answers = iter(range(30))
    return lambda _: 1 / (29 - next(answers))


CALLS = {
    "a callback": lambda: bf.solve(HARD, callback=fail),
    "a callback, with workers": lambda: bf.solve(RULED, callback=fail, workers=2),
    "a callback, with floats": lambda: bf.solve(FLOATS, callback=fail),
    "a callback of a published method": lambda: bf.solve(HARD, method="bmhs", callback=fail),
    "a callback of top": lambda: bf.top(RULED, 5, callback=fail),
    "a callback of varied top": lambda: bf.top(RULED, 5, differ_by=2, callback=fail),
    "a callback of pack": lambda: bf.pack(LENGTHS, 150, callback=fail),
    "an objective": lambda: bf.solve(failing_later(), LENGTHS, 1000),
    "an objective that is listed": lambda: bf.solve(failing_later(), LENGTHS[:8], 1000),
    "an objective of bmhs": lambda: bf.solve(failing_later(), LENGTHS, 1000, method="bmhs"),
    "a vectorized objective": lambda: bf.solve(bf.Objective(fail, vectorized=True), LENGTHS, 1000),
    "a masked value": lambda: bf.solve(lambda _: np.ma.log(0), LENGTHS, 1000),
    "bad input": lambda: bf.solve(np.arange(5000), [*range(4999), "x"], 10),
    "rules at odds": lambda: bf.solve(LENGTHS, LENGTHS, 100, rules=bf.Count(at_least=50)),
}


def call_in_vain(call, times):
    for _ in range(times):
        try:
            call()
        except (ZeroDivisionError, TypeError, ValueError, bf.Infeasible):
            continue
        pytest.fail("it did not fail")


def live_runs():
    return sum(type(one) is Watch for one in gc.get_objects())


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_failed_run_is_freed_without_the_collector(call):
    """The collector does not see the kernels' own memory, so it would come far too late."""
    call_in_vain(call, 1)
    gc.collect()
    gc.disable()
    try:
        before = live_runs()
        call_in_vain(call, 3)
        assert live_runs() == before
    finally:
        gc.enable()


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_failing_again_allocates_nothing_more(call):
    def allocated_after(times):
        call_in_vain(call, times)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        first = allocated_after(5)
        assert allocated_after(20) - first < 30_000  # NumPy's caches fill slowly; a run that is kept takes far more
    finally:
        tracemalloc.stop()


def test_a_run_that_is_kept_is_noticed():
    gc.collect()
    before = live_runs()
    with pytest.raises(ZeroDivisionError) as kept:
        bf.solve(HARD, callback=fail)
    assert kept.value.__traceback__ and live_runs() > before


ON_A_SMALL_STACK = """
import threading
import numpy as np
import bmhs_fast as bf

rng = np.random.default_rng(1)
weights = rng.integers(1, 100, (2, 1900))
calls = [
    lambda: bf.solve(weights.sum(axis=0) + 9, weights, knapsacks=[[84_000, 84_000], [700, 900]], time_limit=0.3),
    lambda: bf.pack(weights[:, :950], [120_000, 120_000], quantity=3, time_limit=0.1),
    *(lambda kind=kind: bf.solve(bf.generate(kind, 60), time_limit=0.03) for kind in bf.datasets.FAMILIES),
    lambda: bf.solve(bf.generate("chu-beasley", 60), time_limit=0.03),
]
done = []
for call in calls:  # importing takes more stack than solving
    call()
threading.stack_size(128 << 10)
thread = threading.Thread(target=lambda: [done.append(call()) for call in calls])
thread.start()
thread.join()
assert len(done) == len(calls)
"""


@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="the sanitizer makes every frame larger")
def test_a_stack_as_small_as_musl_gives_a_thread_is_enough():
    assert subprocess.run([sys.executable, "-c", ON_A_SMALL_STACK]).returncode == 0
