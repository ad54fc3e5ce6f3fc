"""Whatever a public function is given, it returns or raises an error of its own. It never crashes or hangs."""

import asyncio
import inspect
import io
import os
import re
import traceback
from functools import cache
from pathlib import Path
from random import Random

import pytest
from odd_objects import ODD, Refusal

import bmhs_fast as bf
from bmhs_fast import optimize, plot, reference, reliability
from bmhs_fast.io import write_selection
from bmhs_fast.io.reading import ReadOptions
from bmhs_fast.methods import METHODS, resolve
from bmhs_fast.ortools import knapsack_solver, pywrapknapsack_solver
from bmhs_fast.study import Evaluate, load_study

pytestmark = pytest.mark.filterwarnings("ignore")

SOURCES = Path(__file__).parent.parent / "src" / "bmhs_fast"
MIXTURES = int(os.environ.get("PROPERTY_EXAMPLES") or 100)
ITEMS = {"values": [6, 10, 12], "weights": [1, 2, 3], "capacity": 5}
ROWS = ITEMS | {"weights": [[1, 2, 3], [2, 1, 1]], "capacity": [5, 3]}
KIT = bf.Instance(**ITEMS, names=["a", "b", "c"])
BEST, BINS = bf.solve(KIT), bf.pack(KIT)
STUDY = bf.run_study(["hs", "bmhs"], {"kit": KIT}, runs=2, evaluations=30)
LABELS = ["x", "y", "x"]
TABLE = "name,value,weight,team\na,6,1,x\nb,10,2,y\nc,12,3,x\n"


def solved(kind):
    """A rule, a method or an objective may take an argument that only fails when it is used."""

    def call(**arguments):
        made = kind(**arguments)
        repr(made)
        if isinstance(made, bf.Rule):
            return bf.solve(KIT, rules=made)
        if isinstance(made, bf.Bin):
            return bf.pack(KIT, [made])
        if isinstance(made, bf.Method):
            return bf.solve(KIT, method=made, iterations=5)
        return bf.solve(made) if isinstance(made, bf.Instance) else bf.solve(made, [1, 2, 3], 5, iterations=5)

    call.__signature__ = inspect.signature(kind)
    return call


def returning(number):
    return bf.solve(lambda _: number, [1, 2, 3], 5, iterations=5)


def returning_for_rows(each, whole=None):
    objective = bf.Objective(lambda rows: [each] * len(rows) if whole is None else whole, vectorized=True)
    return bf.solve(objective, [1, 2, 3], 5, iterations=5)


def answering(answer):
    return bf.solve(KIT, callback=lambda _: answer)


def reading(text):
    return lambda **options: bf.read(io.StringIO(text), **options)


def stand_in(solver_type, profits, weights, capacities, seconds, item):
    solver = knapsack_solver.KnapsackSolver(solver_type, "name")
    solver.init(profits, weights, capacities)
    solver.set_time_limit(seconds)
    return solver.solve(), solver.best_solution_contains(item)


READ_OPTIONS = dict.fromkeys(["index", *ReadOptions.__annotations__], inspect.Parameter.empty)
# Each function with arguments that work. Any of its other parameters gets odd objects too.
CALLS = {
    "solve": (bf.solve, ITEMS | {"initial": [1, 0, 0], "quantity": [1, 2, 1]}),
    "solve rows": (bf.solve, ROWS | {"rules": [bf.Count(at_most=2)]}),
    "solve knapsacks": (bf.solve, ROWS | {"capacity": None, "knapsacks": [[3, 3], [2, 1]], "initial": [[0] * 3] * 2}),
    "solve an instance": (bf.solve, {"values": KIT, "quantity": {"a": 1, "b": 2, "c": 1}}),
    "solve a function": (bf.solve, ITEMS | {"values": sum, "iterations": 5}),
    "a function's value": (returning, {"number": 1}),
    "a function's values": (returning_for_rows, {"each": 1}),
    "a callback's answer": (answering, {"answer": False}),
    "reference": (reference.solve, ITEMS | {"iterations": 5}),
    "top": (bf.top, {"instance": KIT, "k": 2, "exposure": [1, 1, 1]}),
    "top by name": (bf.top, {"instance": KIT, "k": 2, "exposure": {"a": 1}}),
    "pack": (bf.pack, {"weights": [1, 2, 3], "capacity": 5, "quantity": [1, 2, 1], "names": LABELS}),
    "pack rows": (bf.pack, {"weights": ROWS["weights"], "capacity": [5, 3]}),
    "pack a mapping": (bf.pack, {"weights": {"a": [1, 2], "b": [2, 1]}, "capacity": [5, 3]}),
    "pack with rules": (
        bf.pack,
        {
            "weights": [1, 2, 3],
            "capacity": [bf.Bin(5), bf.Bin(3)],
            "separate_by": LABELS,
            "keep_together": LABELS,
            "each_bin": [bf.Count(at_most=2)],
            "kerf": 1,
        },
    ),
    "Bin": (solved(bf.Bin), {"capacity": [5], "cost": 2, "only": [0, 1, 2]}),
    "balance": (bf.balance, {"weights": [1, 2, 3], "speeds": [1, 2], "keep_together": LABELS, "names": LABELS}),
    "Instance": (solved(bf.Instance), ROWS | {"names": LABELS, "constraint_names": ["kg", "l"]}),
    "replace": (KIT.replace, ITEMS | {"names": LABELS, "rules": [], "quantity": 1}),
    "Objective": (solved(bf.Objective), {"function": sum}),
    "Count": (solved(bf.Count), {"at_most": 2}),
    "Groups": (solved(bf.Groups), {"labels": LABELS, "at_most": {"x": 1}}),
    "Groups of lists": (solved(bf.Groups), {"labels": [["x"], ["y"], ["x"]], "at_most": 1}),
    "Total": (solved(bf.Total), {"amounts": [1, 2, 3], "by": LABELS, "at_most": 3}),
    "Distinct": (solved(bf.Distinct), {"labels": LABELS, "at_most": 1}),
    "Slots": (solved(bf.Slots), {"labels": LABELS, "slots": {"x": 1}}),
    "Slots as a list": (solved(bf.Slots), {"labels": LABELS, "slots": ["x"]}),
    "filled_by": (bf.Slots(LABELS, {"x": 1, "y": 1}).filled_by, {"result": BEST}),
    "Linear": (solved(bf.Linear), {"matrix": [[1, -1, 0], [0, 2, 1]], "at_most": [0, 2], "names": ["p", "q"]}),
    "Conflicts": (solved(bf.Conflicts), {"pairs": [[0, 1]]}),
    "Requires": (solved(bf.Requires), {"pairs": [[0, 1]]}),
    "Requires one of": (solved(bf.Requires), {"pairs": [[0, [1, 2]]]}),
    "Include": (solved(bf.Include), {"items": [0]}),
    "Exclude": (solved(bf.Exclude), {"items": ["a", "b"]}),
    **{type(method).__name__: (solved(type(method)), {}) for method in map(resolve, METHODS)},
    "Bonus": (solved(bf.Bonus), {"sets": [[[0, "b"], 5]]}),
    "explain": (bf.explain, {"instance": KIT}),
    "alternative": (bf.explain(KIT).alternative, {"item": 0}),
    "frontier": (bf.frontier, {"instance": KIT, "amounts": [3, 1, 2], "at": [4]}),
    "plot a frontier": (plot.frontier, {"points": [(1, BEST)]}),
    "Constant": (solved(bf.Constant), {"amount": 5}),
    "solve_async": (lambda **given: asyncio.run(bf.solve_async(**given)), ITEMS | {"time_limit": 1}),
    "repair": (bf.solve, {"values": KIT, "initial": {"a": 1, 2: 1}, "repair": True}),
    "pack again": (bf.pack, {"weights": KIT, "initial": [["a", 1], {"c": 1}], "repair": True}),
    "pack by a mapping": (bf.pack, {"weights": KIT, "initial": {"a": 0, "b": 0, "c": "y"}}),
    "from_dict": (bf.Instance.from_dict, {"fields": KIT.replace(rules=bf.Count(at_most=2), quantity=2).to_dict()}),
    "milp": (
        optimize.milp,
        {"c": [-6, -10], "integrality": [1, 1], "bounds": [[0, 0], [1, 2]], "constraints": [[[[1, 2]], [0], [3]]]}
        | {"options": {"time_limit": 1, "node_limit": 5}},
    ),
    "load": (bf.load, {"name": "KP3"}),
    "generate": (bf.generate, {"kind": "chu-beasley", "items": 3}),
    "read": (bf.read, {"path": "kit.json"}),
    "read_all": (bf.read_all, {"path": "kit.json"}),
    "read a table": (reading(TABLE), READ_OPTIONS | {"capacity": {"weight": 5}, "at_most": {"team": 1}}),
    "read a layout": (reading("2 5\n6 1\n10 2\n"), READ_OPTIONS | {"capacity": [5], "include": [0]}),
    "write": (bf.write, {"instance": KIT, "path": "out.json"}),
    "write_selection": (write_selection, {"instance": KIT, "result": [BEST], "path": "out.csv"}),
    "run_study": (bf.run_study, {"methods": ["hs"], "instances": [KIT], "runs": 1, "evaluations": 30, "workers": 1}),
    "Custom": (bf.Custom, {"name": "mine", "function": lambda instance, evaluate, seed: None}),
    "Repair": (lambda **given: bf.Repair(**given), {"instance": KIT, "seed": 0, "drop": "ratio", "fill": True}),
    "repairing": (lambda x: bf.Repair(KIT)(x), {"x": [1, 1, 1]}),
    "Evaluate": (lambda **given: Evaluate(**given), {"instance": KIT, "evaluations": 5, "time_limit": 1}),
    "evaluating": (lambda x: Evaluate(KIT)(x), {"x": [[True, False, True], [0, 1, 0]]}),
    "paper_table": (STUDY.paper_table, {"methods": ["hs", "bmhs"], "gap_to": {"kit": 22}}),
    "post_hoc": (STUDY.post_hoc, {}),
    "to_frame": (STUDY.to_frame, {}),
    "plot_success": (STUDY.plot_success, {}),
    "load_study": (load_study, {"path": "study.jsonl"}),
    "allocate": (
        reliability.allocate,
        {"reliability": [[0.9]] * 2, "uses": [[[1]]] * 2, "limits": [3], "paths": [[0, 1]]},
    ),
    "KnapsackSolver": (
        stand_in,
        {"solver_type": knapsack_solver.KNAPSACK_64ITEMS_SOLVER, "profits": [6, 10, 12], "weights": [[1, 2, 3]]}
        | {"capacities": [5], "seconds": 1, "item": 0},
    ),
    "the older KnapsackSolver": (pywrapknapsack_solver.KnapsackSolver, {"solver_type": 1}),
    "convergence": (plot.convergence, {"result": BEST}),
    "bins": (plot.bins, {"result": BINS, "weights": [1, 2, 3], "capacity": 5}),
}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bf.write(KIT, "kit.json")
    bf.run_study(["hs"], [KIT], runs=1, evaluations=30, path="study.jsonl")


def places_in(function, arguments):
    """Each parameter, and within its argument the first and the last entry, and theirs in turn."""

    def within(given):
        yield ()
        if isinstance(given, list | dict) and given:
            keys = list(given) if isinstance(given, dict) else range(len(given))
            for key in dict.fromkeys([keys[0], keys[-1]]):
                yield from ((key, *rest) for rest in within(given[key]))

    names = [one.name for one in inspect.signature(function).parameters.values() if one.kind != one.VAR_KEYWORD]
    return [(name, *rest) for name in dict.fromkeys([*names, *arguments]) for rest in within(arguments.get(name))]


def put_at(given, place, odd):
    if not place:
        return odd
    copy = given.copy()
    copy[place[0]] = put_at(given[place[0]], place[1:], odd) if place[1:] else odd
    return copy


@cache
def source_lines(file):
    return (SOURCES / re.split(r"bmhs_fast[/\\]", file)[-1]).read_text(encoding="utf-8").splitlines()


def is_clear(error):
    """Whether a `raise` of the package's own made it, and not NumPy, or an operation that met the wrong type."""
    if isinstance(error, Refusal | OSError):
        return True
    if isinstance(error, bf.ReadError) and not isinstance(error.__context__, bf.ReadError | UnicodeError | None):
        return is_clear(error.__context__)  # it only adds the file's name
    frame, line = [*traceback.walk_tb(error.__traceback__)][-1]
    file = frame.f_code.co_filename
    is_ours = re.search(r"bmhs_fast[/\\]", file) and source_lines(file)[line - 1].lstrip().startswith("raise ")
    may_be_plain = re.search(r"bmhs_fast[/\\](study|plot|ortools)[/\\]", file)
    expected = TypeError | ValueError if may_be_plain else bf.InputError
    return bool(is_ours) and isinstance(error, expected | IndexError | bf.NoSelection)


def fault_of(function, arguments, changes):
    for place, name in changes:
        arguments = put_at(arguments, place, ODD[name]())
    try:
        function(**{key: one for key, one in arguments.items() if one is not inspect.Parameter.empty})
    except Exception as error:
        if not is_clear(error):
            return f"{changes}: {type(error).__name__}: {str(error)[:100]}"
    return None


def test_every_public_function_is_called():
    assert {name for name in bf.__all__ if name not in CALLS} == {
        *("Improvement", "Progress", "Result", "Method", "Rule", "cpu_path"),  # which users get, or derive from
        *("EngineStatistics", "Explanation"),
        *("Infeasible", "NoSelection", "ReadError", "ReadWarning"),
        *("InputError", "InputTypeError", "InputValueError"),
    }


def test_an_error_from_elsewhere_is_noticed():
    assert "TypeError" in fault_of(lambda given: len(given), {}, [(("given",), "None")])
    assert "AttributeError" in fault_of(bf.Count(at_most=1).as_rows, {}, [(("items",), "None")])


@pytest.mark.parametrize("call", CALLS)
def test_each_odd_object_in_each_place(call):
    function, arguments = CALLS[call]
    function(**{key: one for key, one in arguments.items() if one is not inspect.Parameter.empty})
    faults = [
        fault_of(function, arguments, [(place, name)]) for place in places_in(function, arguments) for name in ODD
    ]
    assert not any(faults), "\n".join(filter(None, faults))


@pytest.mark.parametrize("call", CALLS)
def test_several_odd_objects_at_once(call):
    (function, arguments), random = CALLS[call], Random(call)
    places, faults = places_in(function, arguments), []
    for _ in range(MIXTURES):
        chosen = {place[0]: place for place in random.choices(places, k=random.randint(2, 3))}
        faults.append(fault_of(function, arguments, [(place, random.choice([*ODD])) for place in chosen.values()]))
    assert not any(faults), "\n".join(filter(None, faults))
