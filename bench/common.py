"""What the benchmark scripts share: their arguments, the instance sets, timing and printing."""

import argparse
import csv
import math
import platform
import re
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import bmhs_fast as bf

T = TypeVar("T")
UNITS = {"s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}


def arguments(description: str | None, *, instances: bool = True) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    if instances:
        parser.add_argument("instances", type=Path, help="the folder of benchmark files, with its values.csv")
    return parser


def instance_set(folder: Path, prefix: str) -> list[tuple[bf.Instance, float]]:
    """The instances whose path starts with `prefix`, each with its optimal or best-known value."""
    with open(folder / "values.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith(prefix)]
    return [(bf.read(folder / row["file"], index=int(row["index"])), float(row["value"])) for row in rows]


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def medians(*works: Callable[[], object], budget: float = 0.3, least: int = 3) -> list[float]:
    """The median time of each, from runs that take turns, so that a noisy moment costs all of them alike."""
    rounds: list[list[float]] = []
    until = time.perf_counter() + budget
    while len(rounds) < least or time.perf_counter() < until:
        rounds.append([seconds(work) for work in works])
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def peak_megabytes(work: Callable[[], T]) -> tuple[T, float]:
    """What the work returns, and how far it raises the process's resident memory. Linux only."""

    def megabytes(field: str) -> float:
        return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024

    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = megabytes("VmRSS")
    return work(), megabytes("VmHWM") - before


def rounded(number: float, digits: int) -> str:
    """To so many significant digits, without an exponent."""
    number = float(f"{number:.{digits}g}")
    return f"{number:,.{max(0, digits - 1 - math.floor(math.log10(number)))}f}"


def duration(time: float) -> str:
    unit, size = next((unit, size) for unit, size in UNITS.items() if time >= size or unit == "ns")
    return f"{rounded(time / size, 3)} {unit}"


def ratio(time: float, other: float) -> str:
    """Of the times as `duration` shows them, so that a reader's own division gives the same."""
    return rounded(float(f"{time:.3g}") / float(f"{other:.3g}"), 2) + "×"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time, under a line that names the machine."""
    cpu = Path("/proc/cpuinfo")
    names = (
        [line.split(":")[1].strip() for line in cpu.read_text().splitlines() if "model name" in line]
        if cpu.exists()
        else []
    )
    print(f"\n{names[0] if names else platform.machine()}, Python {platform.python_version()}, path {bf.cpu_path()}\n")
    print("|", " | ".join(headings), "|\n|" + "---|" * len(headings))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
