"""Every example in the README and the docs.

A `pycon` block is a doctest, an `sh` block must succeed, a `console` block must print what it shows, and a
block with a file name after its language is saved under that name first.
"""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
# `dev.py` itself is what CI starts the tests with, so here it goes straight to what it would run.
PRELUDE = f"""set -eo pipefail
bmhs() {{ "{sys.executable}" -m bmhs_fast "$@"; }}
python() {{ test -f "{ROOT}/$1"; shift; if [ "$1" != test ]; then bmhs "$@"; fi; }}
"""


def shell(script):
    done = subprocess.run(["bash", "-c", PRELUDE + script], capture_output=True, env=os.environ | {"PYTHONUTF8": "1"})
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names, unwritten = page.read_text(encoding="utf-8"), {}, []
    for language, file, body in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```$", text, re.DOTALL | re.MULTILINE):
        if file:
            Path(file).write_text(body, encoding="utf-8")
        elif language == "pycon" and any(f'"{output}"' in body for output in unwritten):
            continue  # it reads what a shell example would have written
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        elif os.name != "posix":
            assert language in ("console", "sh")  # written for a POSIX shell
            unwritten += re.findall(r"--output (\S+)", body)
        elif language == "console":
            command, _, shown = body.removeprefix("$ ").partition("\n")
            printed = shell(command)
            assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        else:
            assert language == "sh"
            shell(body)

    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
