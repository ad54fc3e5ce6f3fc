"""All calls, and `top` in all its forms, stop alike: by a callback, on Ctrl-C, and when time is short."""

import itertools
import json
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import bmhs_fast as bf
from bmhs_fast._bins import greedy
from bmhs_fast._call import bin_packing, ranking, variety
from bmhs_fast._run import budget, costs

HARD = bf.generate("chu-beasley", 150, constraints=20, seed=1)
SQUAD = bf.generate("squad", 200)
SIZES = np.random.default_rng(1).integers(50, 600, (3, 700))
ENDLESS = {
    "solve": partial(bf.solve, HARD),
    "top": partial(bf.top, HARD, 20),
    "top of floats": partial(bf.top, HARD.replace(values=np.sqrt(HARD.values)), 20),
    "top that differ": partial(bf.top, HARD, 20, differ_by=3),
    "top with exposure": partial(bf.top, HARD, 20, exposure=0.5),
    "pack": partial(bf.pack, SIZES, [1000] * 3),
    "pack with an offcut": partial(bf.pack, SIZES, [1000] * 3, prefer_offcut=True),
    "balance": partial(bf.balance, np.sqrt(SIZES[0] + np.arange(700)), 300),
}


@pytest.fixture(autouse=True)
def usual_ctrl_c():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # CP-SAT, in other tests, removes it


def press():
    signal.raise_signal(signal.SIGINT)


def listed(returned):
    return returned if isinstance(returned, list) else [returned]


def press_at(monkeypatch, owner, name, number):
    """Just before that call of a function."""
    calls, function = itertools.count(1), getattr(owner, name)

    def pressing(*arguments, **keywords):
        if next(calls) == number:
            press()
        return function(*arguments, **keywords)

    monkeypatch.setattr(owner, name, pressing)


@pytest.mark.parametrize("call", ENDLESS.values(), ids=ENDLESS)
class TestAlike:
    def test_a_callback_stops_it(self, call):
        seen = []
        *_, result = listed(call(time_limit=600, callback=lambda state: seen.append(state) or True))
        assert result.stop_reason == "callback" and len(seen) == 1

    def test_an_error_in_the_callback_comes_through(self, call):
        with pytest.raises(ZeroDivisionError):
            call(time_limit=600, callback=lambda _: 1 / 0)

    @pytest.mark.parametrize("workers", [1, 2])
    def test_ctrl_c_keeps_what_there_is(self, call, workers):
        results = listed(call(time_limit=600, workers=workers, callback=lambda state: state.runtime > 0.2 and press()))
        assert results[-1].stop_reason == "interrupted" and results[0].value > 0
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler

    def test_no_time_at_all(self, call):
        results = listed(call(time_limit=0))
        assert results[-1].stop_reason == "time_limit" and results[0].value > 0


@pytest.mark.parametrize(
    ("owner", "name", "number"),
    [
        (ranking, "encode", 3),
        (ranking, "checked_result", 1),
        (ranking, "checked_result", 9),
        (variety.Variety, "rows", 2),
        (variety.Variety, "allows", 5),
        (variety.Variety, "add", 4),
    ],
)
def test_ctrl_c_between_the_searches_of_varied_top(monkeypatch, owner, name, number):
    whole = bf.top(SQUAD, 40, differ_by=2, exposure=0.5)
    press_at(monkeypatch, owner, name, number)
    *others, last = bf.top(SQUAD, 40, differ_by=2, exposure=0.5)
    assert others == whole[: len(others)] and len(others) < 39
    assert last.stop_reason == "interrupted" and last.items.tolist() == whole[len(others)].items.tolist()


@pytest.mark.parametrize(("number", "kept"), [(1, 1), (4, 3)])
def test_ctrl_c_while_the_k_best_are_checked(monkeypatch, number, kept):
    values = [one.value for one in bf.top(SQUAD, 10)]
    press_at(monkeypatch, ranking, "checked_result", number)
    results = bf.top(SQUAD, 10)
    assert [one.value for one in results] == values[:kept] and results[-1].stop_reason == "interrupted"


@pytest.mark.parametrize(("owner", "name"), [(greedy, "first_fit"), (bin_packing, "check_packing")])
def test_ctrl_c_before_and_after_the_search_for_a_packing(monkeypatch, owner, name):
    press_at(monkeypatch, owner, name, 1)
    result = bf.pack(SIZES, [1000] * 3, time_limit=0.05)
    assert result.stop_reason == "interrupted" and sorted(np.concatenate(result.knapsacks)) == list(range(700))


def test_the_command_writes_what_top_has_and_exits_with_130(monkeypatch, bmhs, tmp_path):
    bf.write(SQUAD, tmp_path / "squad.json")
    press_at(monkeypatch, ranking, "checked_result", 4)
    status, _, errors = bmhs(
        "solve", tmp_path / "squad.json", "--top", 50, "--differ-by", 2, "-o", tmp_path / "top.json"
    )
    written = json.loads((tmp_path / "top.json").read_text())
    assert status == 130 and "only 3 of the 50" in errors
    assert [one["stop_reason"] for one in written] == ["optimal", "optimal", "interrupted"]


def test_ctrl_c_while_workers_start_leaves_none_running(monkeypatch):
    """It comes within `submit`, when the thread has started and the pool does not yet know of it."""
    start, raised = threading.Thread.start, []

    def starting(thread):
        start(thread)
        monkeypatch.undo()  # a second Ctrl-C would get through
        try:
            press()
        except KeyboardInterrupt as error:
            raised.append(error)
            raise

    before = set(threading.enumerate())
    monkeypatch.setattr(threading.Thread, "start", starting)
    result = bf.solve(HARD, method="bmhs+", time_limit=600, workers=2)
    assert result.stop_reason == "interrupted" and not raised and set(threading.enumerate()) <= before


def test_a_handler_of_the_callers_own_is_called_and_put_back():
    def handler(*_):
        raise TimeoutError

    signal.signal(signal.SIGINT, handler)
    with pytest.raises(TimeoutError):
        bf.solve(HARD, time_limit=600, workers=2, callback=lambda state: state.runtime > 0.2 and press())
    assert signal.signal(signal.SIGINT, signal.default_int_handler) is handler


def test_workers_can_be_used_from_another_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(bf.solve, HARD, iterations=50_000, workers=2).result() == bf.solve(HARD, iterations=50_000)


def test_selections_that_there_is_no_time_to_check_are_left_out(monkeypatch):
    monkeypatch.setattr(ranking, "_LATEST_RESULT", -1000)
    (only,) = bf.top(SQUAD, 10, time_limit=600)
    assert (only.value, only.optimal, only.stop_reason) == (bf.solve(SQUAD).value, True, "time_limit")


def test_the_search_leaves_time_to_check_them(monkeypatch):
    monkeypatch.setattr(costs, "RESULT", costs.Cost(250 * budget.SECOND))
    results = bf.top(SQUAD, 1000, time_limit=600)
    assert 3 <= len(results) < 1000 and results[-1].stop_reason == "time_limit"


@pytest.mark.parametrize("kind", ["conflicts", "requirements", "bookings", "cover"])
@pytest.mark.parametrize("call", [bf.solve, partial(bf.top, k=3)], ids=["solve", "top"])
def test_a_model_too_large_to_set_up_in_time_gets_a_greedy_selection(monkeypatch, kind, call):
    instance = bf.generate(kind, 120)
    best = bf.solve(instance, time_limit=0.2).value
    for step in ("SET_UP", "PRESOLVE"):
        monkeypatch.setattr(costs, step, costs.Cost(10_000 * budget.SECOND))
    (result,) = listed(call(instance, time_limit=600))
    low, high = sorted([result.value, result.bound])
    assert result.stop_reason == "time_limit" and result.iterations == 0 and low <= best <= high
    assert 0.5 < result.value / best < 2


def test_iterations_take_the_place_of_the_usual_work_in_an_assignment(monkeypatch):
    rng = np.random.default_rng(1)
    sizes, (job, agent) = rng.integers(1, 100, 2000), np.divmod(np.arange(2000), 10)
    rules = [bf.Groups(job, exactly=1), bf.Total(sizes, by=agent, at_most=800)]
    instance = bf.Instance(111 - sizes + rng.integers(-10, 11, 2000), rules=rules, minimize=True)
    monkeypatch.setattr(budget, "SECOND", 500_000)
    usual, longer = bf.solve(instance), bf.solve(instance, iterations=20_000)
    assert usual.stop_reason == "work_limit" and usual.iterations < 20_000
    assert (longer.stop_reason, longer.iterations) == ("iterations", 20_000)
