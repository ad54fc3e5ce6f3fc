"""What `mypy --strict` makes of a user's program: the docs' examples pass, and misspellings do not."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("mypy")

ROOT = Path(__file__).parent.parent
USES = """
result = bf.solve([1], [1], 1, method="bmhs+")
total: float = result.value + 1 - result.bound
is_late = result.stop_reason == "time_limit"
sizes = [len(items) for items in bf.pack([1], 1).knapsacks]
async def handle() -> dict[str, int]:
    return (await bf.solve_async([1], [1], 1, time_limit=5)).chosen
"""
MISTAKES = [
    'bf.solve([1], [1], 1, method="bhms")',
    'bf.top(bf.load("KP1"), 3, method="Exakt")',
    'bf.run_study(["bhms"], ["KP1"])',
    'print(bf.solve([1], [1], 1).stop_reason == "timelimit")',
    "bf.solve([1], [1], 1).value.upper()",
    "bf.slove([1], [1], 1)",
    "task = bf.solve_async([1], [1], 1, timelimit=5)",
]


def program_in(page):
    text = page.read_text(encoding="utf-8")
    blocks = re.findall(r"^```(pycon|python \S+)\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)
    sessions = [body for language, body in blocks if language == "pycon"]
    examples = [one.source for body in sessions for one in doctest.DocTestParser().get_examples(body)]
    return "".join([*(body for language, body in blocks if language != "pycon"), *examples])


def test_strict_checking(tmp_path):
    programs = {"uses": f"import bmhs_fast as bf{USES}", "mistakes": "\n".join(["import bmhs_fast as bf", *MISTAKES])}
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        programs[f"page_{page.stem.replace('-', '_')}"] = program_in(page)
    for name, text in programs.items():
        (tmp_path / f"{name}.py").write_text(text, encoding="utf-8")
    # Other packages' own types, or their lack, are not what is checked.
    others = "pandas.*,scipy.*,pulp.*,mealpy.*,openpyxl.*,dask.*,distributed.*,numba.*,polars.*"
    settings = f"[mypy]\nstrict=True\nmypy_path={ROOT / 'src'}\nfollow_imports=silent\n[mypy-{others}]\n"
    (tmp_path / "mypy.ini").write_text(f"{settings}follow_imports=skip\nignore_missing_imports=True\n")
    printed = subprocess.run([sys.executable, "-m", "mypy", "."], cwd=tmp_path, capture_output=True, text=True).stdout
    places = set(re.findall(r"^(\S+:\d+): error", printed, re.MULTILINE))
    assert places == {f"mistakes.py:{line + 2}" for line in range(len(MISTAKES))}, printed
