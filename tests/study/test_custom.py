"""A researcher's own algorithm in a study."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest
from distributed import Client, LocalCluster

import bmhs_fast as bf
from bmhs_fast.study import RunError, execution, load_study

PLAN = {"instances": ["KP2", "KP11"], "runs": 3, "evaluations": 100}
SOURCE = """
import numpy as np

def draw(rng, n):
    return rng.random(n) < 0.3

def search(instance, evaluate, seed):
    rng = np.random.default_rng(seed)
    while True:
        evaluate(draw(rng, instance.n))

def broken(instance, evaluate, seed):
    return 1 / 0
"""


def from_a_notebook(name="search"):
    """A function that no other process can import."""
    names = {"__name__": "__main__"}
    exec(SOURCE, names)
    return names[name]


search = from_a_notebook()
MINE = bf.Custom("mine", search)


def outcomes(study):
    return [replace(record, runtime=0) for record in study.records]


@pytest.fixture
def at_once(monkeypatch):
    """Processes start with the first run."""
    monkeypatch.setattr(execution, "_SECONDS_ALONE", 0)


def test_a_run_is_counted_checked_and_recorded():
    study = bf.run_study([MINE, "bmhs"], **PLAN)
    record, instance = study.records[-4], bf.load("KP11")
    assert (record.method, record.evaluations, record.bound, record.optimal) == ("mine", 100, None, False)
    rng, history = np.random.default_rng(record.seed), []
    for count in range(1, 101):
        x = rng.random(instance.n) < 0.3
        if instance.weights @ x <= instance.capacity and (not history or instance.values @ x > history[-1][1]):
            history.append([count, instance.values @ x])
    assert record.history == history and record.value == history[-1][1] and record.seed < 2**31
    assert len({one.seed for one in study.records}) == 12


def test_other_ways_to_end_a_run():
    def counted(instance, evaluate, seed):
        evaluate(np.ones((evaluate.budget, instance.n)))

    def careless(instance, evaluate, seed):
        while True:
            with contextlib.suppress(Exception):
                evaluate(np.zeros((7, instance.n)))

    study = bf.run_study([bf.Custom("counted", counted), bf.Custom("careless", careless)], **PLAN)
    assert {(one.method, one.value, one.evaluations) for one in study.records} == {
        ("counted", None, 100),
        ("careless", 0, 100),
    }
    (timed,) = bf.run_study([MINE], ["KP2"], runs=1, time_limit=0.03).records
    assert timed.runtime >= 0.03 and timed.evaluations > 0


def swallowing(instance, evaluate, seed):
    while True:
        with contextlib.suppress(ValueError):
            evaluate([1])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda instance, evaluate, seed: 1 / 0, r"ZeroDivisionError: division by zero \(.*test_custom.py, line \d+\)"),
        (lambda instance, evaluate, seed: sys.exit(3), "SystemExit: 3"),
        (lambda instance, evaluate, seed: evaluate([0] * instance.n), "returned early, after 1 of 100 evaluations"),
        (lambda instance, evaluate, seed: evaluate([0, 1]), r"must have the shape \(100,\)"),
        (swallowing, "must have the shape"),
    ],
)
def test_a_failure_is_named_and_the_finished_runs_are_kept(tmp_path, fault, message):
    def method(instance, evaluate, seed):
        (fault if instance.name == "KP11" else search)(instance, evaluate, seed)

    path, expected = tmp_path / "runs.jsonl", bf.run_study(["hs", MINE], **PLAN)
    seed = expected.records[-3].seed
    with pytest.raises(RunError, match=f"'mine' failed on 'KP11' with the seed {seed} .*{message}") as caught:
        bf.run_study(["hs", bf.Custom("mine", method)], **PLAN, path=path)
    assert outcomes(load_study(path)) == outcomes(caught.value.study) == outcomes(expected)[:9]
    with pytest.warns(UserWarning, match="the function of 'mine' has changed"):
        assert outcomes(bf.run_study(["hs", MINE], **PLAN, path=path)) == outcomes(expected)


@pytest.mark.filterwarnings("error")
def test_only_a_changed_function_or_setting_is_warned_of(tmp_path):
    def run(function, rate):
        bf.run_study([bf.Custom("mine", partial(function, rate=rate))], **PLAN, path=tmp_path / "runs.jsonl")

    run(lambda *given, rate: search(*given), 0.5)
    run(lambda *given, rate: search(*given), 0.5)
    with pytest.warns(UserWarning, match="has changed"):
        run(lambda *given, rate: search(*given), 0.6)


def test_mistakes_in_naming_one():
    with pytest.raises(TypeError, match=r"give Custom\(name, function\)"):
        bf.run_study([search], ["KP1"])
    with pytest.raises(TypeError, match="three arguments"):
        bf.Custom("mine", lambda instance, seed: None)
    with pytest.raises(TypeError, match="name must be text"):
        bf.Custom(search, "mine")


def test_a_local_process_pool_gives_the_same_results(at_once, tmp_path):
    def marking(instance, evaluate, seed):
        (tmp_path / str(os.getpid())).touch()
        search(instance, evaluate, seed)

    pooled = bf.run_study([bf.Custom("mine", marking), "hs"], **PLAN, workers=2)
    assert outcomes(pooled) == outcomes(bf.run_study([MINE, "hs"], **PLAN, workers=1))
    assert os.listdir(tmp_path) and str(os.getpid()) not in os.listdir(tmp_path)


@pytest.mark.parametrize(("end", "message"), [(lambda: 1 / 0, "ZeroDivisionError"), (partial(os._exit, 1), "abruptly")])
def test_a_failure_ends_the_process_pool(at_once, tmp_path, end, message):
    def method(instance, evaluate, seed):
        with contextlib.suppress(FileExistsError):
            (tmp_path / "first").mkdir()
            time.sleep(600)
        end()

    with pytest.raises(RunError, match=f"'mine' failed on 'KP2' with the seed .*{message}"):
        bf.run_study([bf.Custom("mine", method)], **PLAN, workers=2)


def test_what_cannot_be_pickled_runs_here(at_once):
    lock = threading.Lock()
    with pytest.warns(UserWarning, match="one at a time"):
        study = bf.run_study([bf.Custom("mine", lambda *given: lock and search(*given))], **PLAN, workers=2)
    assert outcomes(study) == outcomes(bf.run_study([MINE], **PLAN, workers=1))


def test_the_callers_process_pool_takes_a_lambda():
    method = bf.Custom("mine", lambda *given, inner=search: inner(*given))
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert outcomes(bf.run_study([method], **PLAN, executor=pool)) == outcomes(bf.run_study([MINE], **PLAN))


@pytest.fixture
def own_module(tmp_path, monkeypatch):
    (tmp_path / "own_method.py").write_text(SOURCE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    yield
    sys.modules.pop("own_method", None)


def test_a_dask_cluster_takes_a_notebooks_function_and_a_local_module(own_module, bmhs, tmp_path):
    (tmp_path / "code").mkdir()
    (tmp_path / "own_method.py").rename(tmp_path / "code" / "own_method.py")
    cluster = LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        study = bf.run_study([bf.Custom("own_method:search", search)], **PLAN, executor=client.get_executor(pure=False))
        options = ["--runs", 3, "--evaluations", 100, "--scheduler", cluster.scheduler_address, "-o", "out"]
        assert bmhs("study", "KP2", "KP11", "--method", "code/own_method.py:search", *options)[0] == 0
        with pytest.raises(RunError, match="ZeroDivisionError"):
            bf.run_study([bf.Custom("b", from_a_notebook("broken"))], **PLAN, executor=client.get_executor(pure=False))
    assert outcomes(study) == outcomes(load_study("out/runs.jsonl"))
    assert outcomes(study) == outcomes(bf.run_study([bf.Custom("own_method:search", search)], **PLAN))


def test_the_command_names_one(own_module, bmhs):
    options = ["--method", "own_method:search", "--method", "bmhs:hms=6", "--baseline", "bmhs:hms=6", "--runs", 5]
    status, out, _ = bmhs("study", "KP11", "KP12", *options, "--evaluations", 200, "--gap-to", "bound", "-o", "out")
    assert status == 0 and "differ from bmhs:hms=6" in out and "0/0/2" in out
    assert {"results-paper.tex", "results-post-hoc.csv", "ranks.pdf", "boxes.png", "success.pdf"} < {*os.listdir("out")}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--method own_method:broken", "own_method.py, line 13). The finished runs are kept in"),
        ("--method own_method:missing", "own_method has no function 'missing'"),
        ("--method own_method:draw", "must take three arguments"),
        ("--method nowhere:search", "nowhere cannot be imported: ModuleNotFoundError"),
        ("--method nowhere.py:search", "there is no file nowhere.py"),
        ("--method bmhs:size", "bmhs has no parameter 'size'"),
        ("--baseline hs", "--baseline must be one of bmhs, bmhs+"),
        ("plain.json --gap-to stated", "states no optimal or best value"),
    ],
)
def test_the_commands_mistakes(own_module, bmhs, options, message):
    bf.write(bf.Instance([1], [1], 1), "plain.json")
    status, _, errors = bmhs("study", "KP1", *options.split(), "-o", "out")
    assert status == 2 and message in errors


@pytest.mark.skipif(os.name != "posix", reason="it signals a group of processes")
def test_ctrl_c_ends_a_process_pool_quietly(own_module):
    with open("own_method.py", "a") as file:
        file.write("\ndef waiting(instance, evaluate, seed):\n    print(flush=True)\n    while True: pass\n")
    options = ["--method", "own_method:waiting", "--time-limit", "600", "--workers", "2"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-m", "bmhs_fast", "study", "KP1", *options], **pipes) as child:
        child.stdout.readline(), child.stdout.readline()
        os.killpg(child.pid, signal.SIGINT)
        _, errors = child.communicate(timeout=60)  # which waits for every process that has the pipes
    assert (child.returncode, errors.strip()) == (130, b"bmhs: interrupted")
