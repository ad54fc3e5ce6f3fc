"""The `bmhs` command, but for `bmhs study`."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import openpyxl
import pytest

import bmhs_fast as bf
from bmhs_fast.io.reading import ReadOptions

NAMES = ["=1+1", "[bold]rope[/bold]", "\x1b[31mlamp", "anvil"]
KIT = "name,value,weight,volume\n" + "".join(f"{name},5,{k**3},1\n" for k, name in enumerate(NAMES, 1))
LIMITS = ("--capacity", "volume=4", "--capacity", "weight=40")


@pytest.fixture(autouse=True)
def kit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kit.csv").write_text(KIT)


def test_the_report(bmhs):
    status, out, err = bmhs("solve", "kit.csv", *LIMITS)
    assert (status, err) == (0, "") and "anvil" not in out and "\x1b" not in out
    for expected in ("=1+1", "[bold]rope[/bold]", "15 (optimal)", "weight  36 of 40 (90.0%)", "volume  3 of 4"):
        assert expected in out


def test_a_long_selection_is_abridged(bmhs):
    _, out, _ = bmhs("solve", "KP13", "--method", "bmhs", "--seed", 1, "--iterations", 500)
    assert len(out.splitlines()) < 45 and " more" in out and "gap" in out


def test_json_is_the_result_and_nothing_else(bmhs):
    _, out, err = bmhs("solve", "KP12", "--method", "bmhs:hms=9,schedule=eq3", "--seed", 3, "--capacity", 999, "--json")
    expected = bf.solve(bf.load("KP12").replace(capacity=999), method=bf.BMHS(hms=9, schedule="eq3"), seed=3)
    assert json.loads(out) | {"runtime": expected.runtime} == expected.to_dict() and err == ""


def test_names_stay_text_in_every_output(bmhs, tmp_path):
    for name in ("out.csv", "out.xlsx", "out.json"):
        assert bmhs("solve", "kit.csv", *LIMITS, "--output", name)[0] == 0
    rows = list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))
    assert rows[:2] == [["name", "value", "weight", "volume"], ["'=1+1", "5", "1", "1"]] and len(rows) == 4
    cell = openpyxl.load_workbook("out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert json.loads((tmp_path / "out.json").read_text())["names"] == NAMES[:3]


def test_a_failed_write_loses_neither_the_old_file_nor_the_answer(bmhs, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    status, out, err = bmhs("solve", "KP1", "-o", "out.csv")
    assert status == 2 and "295" in out and err == "bmhs: out.csv: No space left on device\n"
    assert (tmp_path / "out.csv").read_text() == "old" and sorted(os.listdir()) == ["kit.csv", "out.csv"]


def test_plot(bmhs, tmp_path):
    assert bmhs("solve", "KP11", "--method", "bmhs", "--plot", "run.png")[0] == 0
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("layout", ["json", "pisinger", "orlib"])
def test_generate(bmhs, tmp_path, layout):
    arguments = ("generate", "circle", "--items", 30, "--seed", 4, "--range", 99, "--format", layout)
    assert bmhs(*arguments, "-o", "made")[0] == 0 and bmhs(*arguments)[1] == (tmp_path / "made").read_text()
    assert bf.read("made") == bf.generate("circle", 30, seed=4, data_range=99)


def test_version_shows_the_cpu_path(bmhs, monkeypatch):
    monkeypatch.setenv("BMHS_FAST_CPU", "portable")
    assert bmhs("--version") == (0, f"bmhs-fast {bf.__version__} (CPU path: portable)\n", "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve", "FILE|NAME"),
        ("solve nowhere.csv", "nowhere.csv: no such file"),
        ("solve .", "directory" if os.name == "posix" else "denied"),
        ("solve kit.csv", "--capacity"),
        ("solve kit.csv --capacity 5 --capacity volume=3", "name each column"),
        ("solve KP1 --capacity lots", "'lots' for --capacity is not a number"),
        ("solve KP1 --capacity -1", "capacity[0] is negative"),
        ("solve KP1 --method tabu", "unknown method"),
        ("solve KP1 --method bmhs:size=3", "no parameter 'size'"),
        ("solve KP1 --method bmhs:hms=x", "hms must be"),
        ("solve KP1 --seed x", "--seed"),
        ("solve KP1 --time-limit -1", "time_limit"),
        ("solve KP1 --output out.doc", ".xlsx"),
        ("solve KP1 --output missing/out.csv", "does not exist"),
        ("solve kit.csv --output kit.csv", "is the input"),
        ("solve KP1 --plot run.txt", ".png"),
        ("generate easy", "KIND"),
        ("generate paper --items 1000000000000", "limit"),
        ("generate chu-beasley --format pisinger", "cannot hold"),
        ("study KP1 --evaluations 9 --time-limit 1", "not both"),
        ("study KP1 --quick", "paper"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_a_mistake_gets_one_line(bmhs, arguments, cause):
    status, out, err = bmhs(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


def test_a_missing_extra_is_named(bmhs, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "[xlsx] extra" in bmhs("solve", "KP1", "-o", "out.xlsx")[2]


def test_standard_input_on_a_terminal_without_unicode():
    done = subprocess.run(
        [sys.executable, "-m", "bmhs_fast", "solve", "-", "--capacity", "1"],
        input="name,value,weight\n帐篷,7,1\n".encode("utf-16"),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert (done.returncode, done.stderr) == (0, b"") and b"7 (optimal)" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_on_a_terminal_and_ctrl_c():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a child would inherit its being ignored
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "bmhs_fast", "solve", "KP14", "--method", "bmhs", "--time-limit", "60", "--json"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as child:
        os.close(terminal)
        shown = b""
        while b"gap" not in shown:
            shown += os.read(screen, 1000)
        child.send_signal(signal.SIGINT)
        result = json.loads(child.stdout.read())
    os.close(screen)
    assert child.returncode == 130 and result["stop_reason"] == "interrupted" and result["value"] > 0


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_ctrl_c_while_reading():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.mkfifo("slow")
    command = [sys.executable, "-m", "bmhs_fast", "solve", "slow"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as child, ExitStack() as stack:
        while child.poll() is None:
            with suppress(OSError):  # until the child has opened the other end
                stack.callback(os.close, os.open("slow", os.O_WRONLY | os.O_NONBLOCK))
                break
            time.sleep(0.01)
        child.send_signal(signal.SIGINT)
        assert (child.wait(), child.stderr.read()) == (130, b"bmhs: interrupted\n")


def test_every_reading_keyword_is_an_option(bmhs):
    usage = bmhs("solve", "--help")[1]
    assert all(
        f"--{keyword.replace('_', '-')} " in usage for keyword in ReadOptions.__annotations__.keys() - {"weights_only"}
    )
    assert "15 (optimal)" in bmhs("solve", "kit.csv", "--weight-columns", "weight", "--capacity", 40)[1]


def test_a_piped_table_has_plain_line_ends():
    command = [sys.executable, "-m", "bmhs_fast", "study", "KP3", "--runs", "1", "--table", "csv"]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    assert printed.count(os.linesep.encode()) == 3 and b"\r" not in printed.replace(os.linesep.encode(), b"")
