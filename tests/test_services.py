"""What a request handler needs: problems as dicts, errors that say where, and an event loop that stays free."""

import asyncio
import inspect
import io
import json
import math
import pickle
import tempfile
import threading
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from general import random_problem
from scipy import sparse

import bmhs_fast as bf

NAMES = ["tent", "rope", "stove"]
KIT = {"values": [60, 100, 120], "weights": [10, 20, 30], "capacity": 50, "names": NAMES}
HARD = bf.generate("chu-beasley", 200, constraints=25, seed=1)


@pytest.mark.parametrize("seed", range(40))
def test_a_dict_is_what_a_file_has(seed):
    instance, file = bf.Instance(**random_problem(seed)), io.StringIO()
    bf.write(instance, file)
    body = instance.to_dict()
    assert body == json.loads(file.getvalue()) == json.loads(json.dumps(body, allow_nan=False))
    assert bf.Instance.from_dict(body) == bf.read(io.StringIO(file.getvalue())) and body == instance.to_dict()


def test_a_dict_by_hand():
    assert bf.solve(bf.Instance.from_dict(KIT | {"rules": [{"rule": "count", "at_most": 1}]})).chosen == {"stove": 1}
    assert bf.Instance.from_dict(KIT | {"values": np.array(KIT["values"]), "capacity": Decimal(50)}) == bf.Instance(
        **KIT
    )
    with pytest.warns(bf.ReadWarning, match="'quantities' is ignored; is it 'quantity'"):
        bf.Instance.from_dict(KIT | {"quantities": 2})
    with pytest.raises(TypeError, match="needs a dict"):
        bf.Instance.from_dict("kit.json")
    with pytest.raises(ValueError, match="cannot hold a function"):
        bf.Instance(sum, [1], 1).to_dict()


@pytest.mark.parametrize("mode", ["w+", "wb+"])
def test_writing_to_an_open_file(mode):
    with tempfile.NamedTemporaryFile(mode, suffix=".lp") as file:
        bf.write(bf.Instance(**KIT), file)
        file.seek(0)
        assert bf.read(file, format="lp") == bf.Instance(**KIT)


@pytest.mark.parametrize(
    ("change", "kind", "argument", "index"),
    [
        ({"values": [60, math.nan, 1]}, ValueError, "values", 1),
        ({"values": [60, 1, "many"]}, TypeError, "values", 2),
        ({"values": [60, 1, None]}, TypeError, "values", 2),
        ({"weights": [1, -2, 3]}, ValueError, "weights", 1),
        ({"weights": [[1, 2, 3], [math.inf, 2, 3]], "capacity": [5, 5]}, ValueError, "weights", 0),
        ({"quantity": [1, 1, 0.5]}, ValueError, "quantity", 2),
        ({"quantity": [1, "two", 1]}, TypeError, "quantity", 1),
        ({"quantity": math.inf, "weights": [1, 0, 1]}, ValueError, "quantity", 1),
        ({"weights": [1, 2]}, ValueError, "weights", None),
        ({"capacity": -1}, ValueError, "capacity", None),
        ({"capacity": None, "knapsacks": [3, "x"]}, TypeError, "knapsacks", None),
        ({"minimize": "yes"}, TypeError, "minimize", None),
    ],
)
def test_errors_say_where(change, kind, argument, index):
    item = None if index is None else NAMES[index]
    for make in (lambda body: bf.Instance(**body), bf.Instance.from_dict):
        with pytest.raises(kind, match=item and repr(item)) as caught:
            make(KIT | change)
        for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
            assert isinstance(error, bf.InputError) and str(error) == str(caught.value)
            assert (error.argument, error.item, error.index) == (argument, item, index)
    with pytest.raises(bf.ReadError, match=item and repr(item)) as caught:
        bf.read(io.StringIO(json.dumps(KIT | change)))
    assert (caught.value.argument, caught.value.item) == (argument, item)


@pytest.mark.parametrize(
    ("call", "argument", "item"),
    [
        (lambda: bf.solve([1, 2], [1, -1], 3), "weights", 1),
        (lambda: bf.solve(pd.Series([1, 2], ["p", "q"]), [1, -1], 3), "weights", "q"),
        (lambda: bf.Instance([1, 2], sparse.csr_array([[1, -1]]), [3], ["p", "q"]), "weights", "q"),
        (lambda: bf.solve([1], [1], 1, time_limit=-1), "time_limit", None),
        (lambda: bf.solve([1], [1], 1, method="fast"), "method", None),
        (lambda: bf.Instance(**KIT, rules=[bf.Include(["tant"])]), "rules", "tant"),
        (lambda: bf.Count(at_most="3"), "at_most", None),
        (lambda: bf.Total(pd.Series([1, math.nan], ["p", "q"]), at_most=3), "amounts", "q"),
        (lambda: bf.Instance.from_dict(KIT | {"rules": [{"rule": "total", "amounts": [1, "", 1]}]}), "rules", "rope"),
        (lambda: bf.Instance.from_dict({"values": [1], "capacity": 1}), "weights", None),
        (lambda: bf.solve([2**62] * 3, [1, 1, 1], 2), "values", None),
        (lambda: bf.solve([1, 1], quantity=10**15, rules=[bf.Total([math.pi, -math.e], at_most=1)]), None, None),
        (lambda: bf.Bin(5, cost="x"), "cost", None),
        (lambda: bf.Distinct(["a"], each=0.5, at_most=1), "each", None),
        (lambda: bf.Linear([{"b": "x"}], at_most=1), "matrix", None),
        (lambda: bf.pack([1], 2, kerf=-1), "kerf", None),
        (lambda: bf.balance([1], speeds=[0]), "speeds", None),
        (lambda: bf.pack({"beam": 7, "post": 12}, 10), "weights", "post"),
        (lambda: bf.pack({"beam": 7, "post": -1}, 10), "weights", "post"),
    ],
)
def test_errors_of_other_calls(call, argument, item):
    with pytest.raises(bf.InputError) as caught:
        call()
    assert (caught.value.argument, caught.value.item) == (argument, item) and str(item or "") in str(caught.value)


def test_solve_async():
    assert inspect.iscoroutinefunction(bf.solve_async)
    assert inspect.signature(bf.solve_async) == inspect.signature(bf.solve)
    assert asyncio.run(bf.solve_async([60, 100], [1, 2], 2)) == bf.solve([60, 100], [1, 2], 2)
    with pytest.raises(ValueError, match="is negative"):
        asyncio.run(bf.solve_async([60, 100], [1, 2], -2))


@pytest.mark.parametrize(
    "arguments",
    [
        {"values": HARD, "workers": 2},
        {"values": HARD, "method": "bmhs", "iterations": 10**12},
        {"values": lambda x: float(HARD.values @ x), "weights": HARD.weights, "capacity": HARD.capacity},
    ],
)
def test_cancelling_stops_only_that_run(arguments):
    threads = {}

    def start(name, arguments):
        def note(_):
            threads[name] = threading.current_thread()

        return asyncio.create_task(bf.solve_async(**arguments, time_limit=60, callback=note))

    async def handle():
        task, other = start("one", arguments), start("other", {"values": HARD})
        while len(threads) < 2:  # which ends only if the loop runs meanwhile
            await asyncio.sleep(0.001)
        task.cancel()
        await asyncio.to_thread(threads["one"].join, 30)
        assert task.cancelled() and not threads["one"].is_alive() and not other.done()

    asyncio.run(handle())
    threads["other"].join(30)
    assert not threads["other"].is_alive()


def test_a_constant():
    instance = bf.Instance(**KIT, rules=[bf.Constant(-20.5, name="rent")])
    result = bf.solve(instance)
    assert (result.value, result.bound) == (199.5, 199.5) and bf.Instance.from_dict(instance.to_dict()) == instance
    assert [one.value for one in bf.top(instance, 2)] == [199.5, 159.5]
    assert bf.explain(instance).loss.tolist() == [40, 40, 60] and bf.solve(instance, minimize=True).value == -20.5
