"""Running, storing and resuming studies."""

import json
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import pytest
from distributed import Client, LocalCluster

import bmhs_fast as bf
from bmhs_fast.methods import METHODS
from bmhs_fast.study import load_study

PLAN = {"methods": ["bmhs", "crog"], "instances": ["KP2", "KP11"], "runs": 4, "evaluations": 300}


def outcomes(study):
    return [replace(record, runtime=0) for record in study.records]


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


def test_a_run_depends_on_its_identity_alone():
    whole = bf.run_study(**PLAN)
    assert len({record.seed for record in whole.records}) == 16
    assert outcomes(bf.run_study(**PLAN, workers=1)) == outcomes(whole) != outcomes(bf.run_study(**PLAN, seed=1))
    assert outcomes(bf.run_study(**PLAN | {"methods": ["crog"], "instances": ["KP11"]})) == outcomes(whole)[-4:]
    last = whole.records[-1]
    assert bf.solve(bf.load("KP11"), method="crog", seed=last.seed, iterations=280).value == last.value


def test_a_process_pool_gives_the_same_results():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert outcomes(bf.run_study(**PLAN, executor=pool)) == outcomes(bf.run_study(**PLAN))


def test_budgets_are_equal():
    searches = [name for name in METHODS if name not in ("auto", "exact")]
    assert {record.evaluations for record in bf.run_study(searches, ["KP8"], runs=2, evaluations=501).records} == {501}
    assert all(record.runtime >= 0.02 for record in bf.run_study(searches, ["KP8"], runs=1, time_limit=0.02).records)
    with pytest.raises(ValueError, match="at least 60"):
        bf.run_study(["hqea"], ["KP1"], evaluations=59)


@pytest.mark.parametrize(
    ("lines", "extra_bytes", "redone"), [(0, 0, 16), (0, 40, 16), (1, 0, 16), (6, 25, 11), (17, 0, 0)]
)
def test_resuming_after_a_cut(tmp_path, lines, extra_bytes, redone):
    path = tmp_path / "runs.jsonl"
    expected = outcomes(bf.run_study(**PLAN, path=path))
    data = path.read_bytes()
    path.write_bytes(data[: sum(map(len, data.splitlines(keepends=True)[:lines])) + extra_bytes])
    with Counting() as pool:
        assert outcomes(bf.run_study(**PLAN, path=path, executor=pool)) == expected == outcomes(load_study(path))
    assert pool.submitted == redone and len(path.read_bytes().splitlines()) == 17
    assert len(bf.run_study(**PLAN | {"runs": 5}, path=path).records) == 20


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 1}, "seed=0"),
        ({"evaluations": 301}, "evaluations"),
        ({"methods": {"bmhs": bf.BMHS(hms=6), "crog": "crog"}}, "other methods or parameters"),
        ({"instances": [bf.load("KP2").replace(capacity=877), "KP11"]}, "other instances"),
    ],
)
def test_another_studys_file_is_refused_and_left_alone(tmp_path, change, message):
    path = tmp_path / "runs.jsonl"
    bf.run_study(**PLAN, path=path)
    path.write_bytes(before := path.read_bytes()[:-5])
    with pytest.raises(ValueError, match=message):
        bf.run_study(**PLAN | change, path=path)
    assert path.read_bytes() == before


GROWN = PLAN | {"methods": ["hs", "bmhs", "crog"], "instances": ["KP11", "KP3", "KP2"]}


def test_a_study_grows(tmp_path):
    path = tmp_path / "runs.jsonl"
    bf.run_study(**PLAN, path=path)
    before = path.read_bytes()
    with Counting() as pool:
        assert bf.run_study(**PLAN | {"methods": ["hs"]}, path=path, executor=pool).methods == ["hs"]
        assert pool.submitted == 8
        assert outcomes(bf.run_study(**GROWN, path=path, executor=pool)) == outcomes(bf.run_study(**GROWN))
        assert pool.submitted == 20
    whole = path.read_bytes()
    assert whole.startswith(before) and json.loads(whole.splitlines()[17])["format_version"] == 3
    assert repr(load_study(path)) == "Study(3 methods, 3 instances, 36 runs)"
    assert len(bf.run_study(**PLAN, path=path).records) == 16 and path.read_bytes() == whole


def test_growth_that_is_cut_off_anywhere_keeps_the_earlier_runs(tmp_path):
    path = tmp_path / "runs.jsonl"
    earlier = bf.run_study(**PLAN, path=path).records
    before = path.read_bytes()
    expected = outcomes(bf.run_study(**GROWN, path=path))
    whole = path.read_bytes()
    header_end = whole.index(b"\n", len(before))
    for length in (len(before) - 1, len(before) + 1, len(before) + 90, *range(header_end - 1, header_end + 3)):
        path.write_bytes(whole[:length])
        assert load_study(path).records == earlier and load_study(path).paper_table().to_latex()
        assert outcomes(bf.run_study(**GROWN, path=path)) == expected
        assert path.read_bytes().startswith(before) and len(load_study(path).records) == 36


@pytest.mark.parametrize("ending", ["\r", "\r\n", "\n\n"])
def test_a_file_that_was_saved_again_grows(tmp_path, ending):
    path = tmp_path / "runs.jsonl"
    bf.run_study(**PLAN, path=path)
    lines = [json.dumps(json.loads(line), sort_keys=True) for line in path.read_text().splitlines()]
    path.write_bytes(before := ending.join(lines).encode())
    with Counting() as pool:
        assert outcomes(bf.run_study(**GROWN, path=path, executor=pool)) == outcomes(bf.run_study(**GROWN))
    assert pool.submitted == 20 and path.read_bytes().startswith(before) and len(load_study(path).records) == 36


def test_two_files_can_be_joined_unless_they_disagree(tmp_path):
    for name, change in {"a": {}, "b": {"methods": ["hs"]}, "c": {"methods": ["hs"], "seed": 1}}.items():
        bf.run_study(**PLAN | change, path=tmp_path / name)
    for name in "bc":
        (tmp_path / name).write_bytes((tmp_path / "a").read_bytes() + (tmp_path / name).read_bytes())
    assert len(load_study(tmp_path / "b").records) == 24
    with pytest.raises(ValueError, match=r"line 18: this header is of another study.*seed=0"):
        load_study(tmp_path / "c")


VERSION_1 = (
    '{"format": "bmhs-fast study", "format_version": 1, "seed": 0, "evaluations": {"kit": 9}, "time_limit": null, '
    '"methods": {"lhs": {"name": "lhs", "parameters": {}, "reconstruction": true}}, "instances": {"kit": "0"}, '
    '"references": {"kit": {"bound": 8, "proven": true, "stated": null}}}\n'
    '{"method": "lhs", "instance": "kit", "run": 0, "seed": 1, "value": 6, "bound": 9, "optimal": false, '
    '"evaluations": 9, "runtime": 0.5, "history": [[5, 6]]}\n'
)


def test_format_version_1_opens(tmp_path):
    (tmp_path / "old").write_text(VERSION_1)
    (row,) = load_study(tmp_path / "old").summary().records()
    assert (row["method"], row["best"], row["gap %"], row["optimum"]) == ("lhs (reconstruction)", 6, 25, 8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("my notes", "not a study's file"),
        (VERSION_1.replace('"format_version": 1', '"format_version": 4'), "format_version is 4"),
        (VERSION_1.replace('"run": 0', '"run": '), "line 2: the line is damaged"),
    ],
)
def test_other_files_are_not_overwritten(tmp_path, text, message):
    (tmp_path / "file").write_text(text)
    with pytest.raises(ValueError, match=message):
        bf.run_study(**PLAN, path=tmp_path / "file")
    assert (tmp_path / "file").read_text() == text


def wait_for_runs(path, count):
    deadline = time.monotonic() + 120
    while not (path.exists() and path.read_bytes().count(b"\n") > count):
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_a_killed_command_resumes(tmp_path, bmhs):
    arguments = ["study", "KP13", "--method", "hs", "--runs", "24", "--evaluations", "8000", "--output", tmp_path]
    with subprocess.Popen([sys.executable, "-m", "bmhs_fast", *arguments, "--workers", "1"]) as child:
        wait_for_runs(tmp_path / "runs.jsonl", 2)
        child.kill()
    assert len(load_study(tmp_path / "runs.jsonl").records) < 24 and bmhs(*arguments)[0] == 0
    expected = bf.run_study(["hs"], ["KP13"], runs=24, evaluations=8000)
    assert outcomes(load_study(tmp_path / "runs.jsonl")) == outcomes(expected)


def test_a_dask_cluster_gives_the_same_results_though_a_worker_dies(tmp_path, bmhs):
    plan = {"methods": ["hs"], "instances": ["KP13"], "runs": 30, "evaluations": 8000}
    expected, path = outcomes(bf.run_study(**plan)), tmp_path / "killed.jsonl"
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client, ThreadPoolExecutor() as background:
        options = ["--method", "hs", "--evaluations", 8000, "--scheduler", cluster.scheduler_address, "-o", tmp_path]
        assert bmhs("study", "KP13", *options)[0] == 0
        assert outcomes(load_study(tmp_path / "runs.jsonl")) == expected

        running = background.submit(bf.run_study, **plan, path=path, executor=client.get_executor(pure=False))
        wait_for_runs(path, 2)
        cluster.workers[0].process.process._process.kill()
        assert not running.done() and outcomes(running.result(120)) == expected


def test_the_papers_study_in_brief(tmp_path, bmhs):
    status, out, _ = bmhs("study", "paper", "--quick", "--output", tmp_path)
    assert status == 0 and "Table 2" in out and "Table 3" in out
    assert {f"figure{number}.png" for number in range(1, 5)} <= {path.name for path in tmp_path.iterdir()}
    for name, methods, instances in (("table2", 9, 10), ("table3", 5, 4)):
        assert len((tmp_path / f"{name}.csv").read_text().splitlines()) == 1 + methods * instances
        assert json.loads((tmp_path / f"{name}.jsonl").read_text().splitlines()[0])["format_version"] == 1
    for path in tmp_path.glob("table*[vdx]"):
        assert path.read_text().count("lhs") == path.read_text().count("lhs (reconstruction)") > 0
