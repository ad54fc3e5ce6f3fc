"""Every `import` and `cimport` in the package, against the table of layers in docs/development.md.

import-linter cannot see into Cython files, where half of the dependencies are.
"""

import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "src" / "bmhs_fast"
TABLE = (ROOT / "docs" / "development.md").read_text(encoding="utf-8").split("| Layer |")[1].split("\n\n")[0]
LAYERS = [re.findall(r"`(\w+)`", row.split("|")[1]) for row in TABLE.splitlines()[2:]]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
ENGINES = LAYERS[DEPTH["_bmhs_plus"]]
STATEMENT = re.compile(r"^ *(?:from +([\w.]+) +c?import +(\([^)]*\)|.*)|c?import +([\w.]+))", re.MULTILINE)


def sources():
    files = [path for pattern in ("*.py", "*.pyi", "*.pyx", "*.pxd") for path in PACKAGE.rglob(pattern)]
    return {path.relative_to(PACKAGE).as_posix(): path.read_text(encoding="utf-8") for path in files}


def imports(files):
    """For each module, the package's modules that it imports, inside functions too."""
    graph = {file.rpartition(".")[0].replace("/", "."): set() for file in files}
    for file, text in files.items():
        *package, _ = parts = file.rpartition(".")[0].split("/")
        for origin, names, plain in STATEMENT.findall(text):
            origin = origin or plain
            dots = len(origin) - len(origin.lstrip("."))
            if dots or origin.partition(".")[0] == "bmhs_fast":
                path = package[: len(package) - dots + 1] + origin[dots:].split(".") if dots else origin.split(".")[1:]
                for name in re.findall(r"(\w+)(?: as \w+)?", names.partition("#")[0]) or [""]:
                    choices = (
                        ".".join(filter(None, [*path, last])) for last in (name, f"{name}.__init__", "", "__init__")
                    )
                    graph[".".join(parts)].add(next(choice for choice in choices if choice in graph))
    return {module: used - {module} for module, used in graph.items()}


def breaches(files):
    graph = imports(files)
    for module, used in graph.items():
        own = module.partition(".")[0]
        for target in sorted(used):
            other = target.partition(".")[0]
            if DEPTH[other] < DEPTH[own]:
                yield f"{module} imports {target} from above"
            if own in ENGINES and (other == "instance" or other in set(ENGINES) - {own, "_one_constraint", "_bins"}):
                yield f"the engine {module} imports {target}"
    try:  # a stub names the types that are passed to its kernel, which is no import when the program runs
        TopologicalSorter(imports({file: text for file, text in files.items() if not file.endswith(".pyi")})).prepare()
    except CycleError as error:
        yield f"a circle: {error.args[1]}"


def test_the_table_names_every_part():
    assert {file.partition("/")[0].partition(".")[0] for file in sources()} == set(DEPTH)


def test_imports_keep_to_the_layers():
    assert list(breaches(sources())) == []


def test_no_two_classes_share_a_name():
    """But for the two that stand in for OR-Tools' own."""
    homes = {}
    for file, text in sources().items():
        for name in re.findall(r"^(?:cdef )?(?:class|struct) _?(\w+)", text, re.MULTILINE):
            homes.setdefault(name, set()).add(file.rpartition(".")[0])
    assert [name for name, files in homes.items() if len(files) > 1] == ["KnapsackSolver"]


@pytest.mark.parametrize(
    ("file", "line", "complaint"),
    [
        ("_model/merging.py", "from ..instance import Instance", "from above"),
        ("_lp/simplex.pyx", "from bmhs_fast._one_constraint.frontier cimport (\n    State,\n)", "from above"),
        ("_support/heap.pxd", "cimport bmhs_fast._core", "from above"),
        ("_one_constraint/prover.pyi", "from .._bmhs_plus import search", "the engine"),
        ("_any_constraints/prover.py", "from ..instance import Instance", "the engine"),
        ("comparisons.py", "def late():\n    from . import methods", "a circle"),
    ],
)
def test_a_breach_is_noticed(file, line, complaint):
    files = sources()
    files[file] += line + "\n"
    assert any(complaint in breach for breach in breaches(files))
