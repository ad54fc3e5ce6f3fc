"""Limits, callbacks, Ctrl-C and warm starts, with every method."""

import signal
import threading

import pytest

import bmhs_fast as bf
from bmhs_fast.methods import METHODS

HARD = bf.generate("chu-beasley", 150, constraints=20, seed=1)


@pytest.mark.parametrize("method", METHODS)
class TestStopping:
    def test_iterations(self, method):
        result = bf.solve(HARD, method=method, seed=1, iterations=777)
        assert (result.iterations, result.stop_reason) == (777, "iterations")
        assert result.value > 0 and result.method == ("bmhs+" if method == "auto" else method)

    @pytest.mark.parametrize("seconds", [0, 0.05])
    def test_time_limit(self, method, seconds):
        result = bf.solve(HARD, method=method, time_limit=seconds)
        assert result.stop_reason == "time_limit" and result.runtime >= seconds
        assert (result.weight <= HARD.capacity).all() and 0 < result.value <= result.bound

    def test_target(self, method):
        goal = bf.solve(HARD, method=method, seed=1, iterations=1000).history[0].value
        result = bf.solve(HARD, method=method, seed=1, iterations=10**12, target=goal)
        assert result.stop_reason == "target" and result.value >= goal

    def test_callback(self, method):
        seen = []
        result = bf.solve(HARD, method=method, iterations=10**12, callback=lambda s: seen.append(s) or len(seen) == 2)
        assert result.stop_reason == "callback" and len(seen) == 2
        assert seen[0].value <= seen[1].value <= result.value <= result.bound <= seen[0].bound

    def test_an_error_in_the_callback_comes_through(self, method):
        with pytest.raises(ZeroDivisionError):
            bf.solve(HARD, method=method, iterations=10**12, callback=lambda _: 1 / 0)

    def test_ctrl_c_keeps_the_best_so_far(self, method):
        signal.signal(signal.SIGINT, signal.default_int_handler)  # CP-SAT, in other tests, removes it
        seen = []

        def press_once(state):
            if not seen:
                threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
            seen.append(state.value)

        result = bf.solve(HARD, method=method, iterations=10**12, workers=2, callback=press_once)
        assert result.stop_reason == "interrupted" and result.value >= max(seen) > 0

    def test_a_warm_start_is_never_lost(self, method):
        good = bf.solve(HARD, seed=1, iterations=20_000)
        for initial in (good, good.x.astype(int).tolist()):
            assert bf.solve(HARD, method=method, seed=2, iterations=3, initial=initial).value >= good.value
