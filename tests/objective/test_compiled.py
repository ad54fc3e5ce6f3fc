"""Compiled functions: their signatures, their exceptions, the GIL, and their place in a study."""

import ctypes
import importlib
import shutil
import subprocess
import sys

import pytest
from scipy import LowLevelCallable

import bmhs_fast as bf

pytestmark = pytest.mark.filterwarnings("error")
LIMIT = [3, 4, 5, 6] * 5, 30
KIND = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_int64), ctypes.c_ssize_t)
SOURCE = """
from libc.stdint cimport int64_t
worth = list(range(20))

cdef api double with_objects(const int64_t* x, Py_ssize_t n):
    return sum([worth[j] * x[j] for j in range(n)])

cdef api double raising(const int64_t* x, Py_ssize_t n):
    return 1.0 / (1 - x[7])

cdef api double raising_nogil(const int64_t* x, Py_ssize_t n) nogil:
    return 1.0 / (1 - x[7])

cdef api double printing(const int64_t* x, Py_ssize_t n) noexcept nogil:
    return 1.0 / (1 - x[7])
"""


@pytest.fixture(scope="module")
def from_cython(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    folder = tmp_path_factory.mktemp("cython")
    (folder / "functions.pyx").write_text(SOURCE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CFLAGS", "-O0")
        patch.syspath_prepend(folder)
        command = [sys.executable, "-m", "Cython.Build.Cythonize", "-3", "-i", "functions.pyx"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        importlib.invalidate_caches()
        module = importlib.import_module("functions")
    return lambda name: LowLevelCallable.from_cython(module, name)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_cython_function_may_use_python_objects(from_cython, workers):
    function = from_cython("with_objects")
    assert bf.solve(function, *LIMIT, workers=workers, seed=1).value == bf.solve(range(20), *LIMIT).value
    assert len(bf.run_study(["bmhs"], [bf.Instance(function, *LIMIT)], runs=4, evaluations=99).records) == 4


@pytest.mark.parametrize(("name", "nogil"), [("raising", None), ("raising_nogil", True), ("printing", True)])
def test_a_cython_functions_exception_reaches_the_caller(from_cython, name, nogil):
    with pytest.raises(ZeroDivisionError):
        bf.solve(bf.Objective(from_cython(name), nogil=nogil), *LIMIT, workers=2, seed=1)


@pytest.mark.parametrize("options", [{}, {"method": "bmhs"}, {"method": "exact"}, {"method": "bmhs+", "workers": 2}])
def test_a_callbacks_exception_reaches_the_caller(options):
    hook = sys.unraisablehook
    with pytest.raises(ZeroDivisionError) as caught:
        bf.solve(LowLevelCallable(KIND(lambda x, n: -1 - sum(x[:n]) / (1 - x[7]))), *LIMIT, seed=1, **options)
    best = caught.value.best_result
    assert sys.unraisablehook is hook and (best is None or (best.value < 0 and not best.optimal))


def test_ctrl_c_in_a_callback_ends_the_run():
    calls = []

    def function(x, n):
        calls.append(None)
        if len(calls) == 50:
            raise KeyboardInterrupt
        return sum(x[:n])

    assert bf.solve(KIND(function), *LIMIT).stop_reason == "interrupted" and len(calls) == 50


def test_other_unraisable_exceptions_go_where_they_went(monkeypatch):
    class Untidy:
        def __del__(self):
            raise OSError

    seen = []
    monkeypatch.setattr(sys, "unraisablehook", lambda unraisable: seen.append(unraisable.exc_type))
    assert bf.solve(KIND(lambda x, n: bool(Untidy()) * sum(x[:n])), [1, 1], 2).value == 2 and OSError in seen


@pytest.mark.parametrize(
    "signature",
    [
        "double f(const int64_t *x, intptr_t n, void *data)",
        "double (long long int const * restrict, unsigned long int)",
        "npy_float64 (const npy_uint64 x[], Py_ssize_t length)",
        "double(int64_t*,size_t,struct knapsack *k)",
    ],
)
def test_signatures_as_people_write_them(signature):
    function = LowLevelCallable(KIND(lambda x, n: sum(x[:n])), signature=signature)
    assert bf.solve(function, [1, 2, 3], 3).value == 2


def test_the_type_limits_the_copies():
    def taking(entry):
        return ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(entry), ctypes.c_int)(lambda x, n: x[0])

    assert bf.solve(LowLevelCallable(taking(ctypes.c_uint8)), [1], 999, quantity=200).value == 200
    assert bf.solve(taking(ctypes.c_bool), [1], 999).value == 1
    for entry, copies in ((ctypes.c_bool, 4), (ctypes.c_int8, 200), (ctypes.c_uint8, 256)):
        with pytest.raises(ValueError, match=f"cannot hold {copies} copies"):
            bf.solve(LowLevelCallable(taking(entry)), [1], 999, quantity=copies)


@pytest.mark.parametrize("limits", [{"capacity": 30}, {"knapsacks": [9, 9], "quantity": 2}])
def test_a_study_tells_compiled_functions_apart(tmp_path, limits):
    def study(function, runs):
        instance = bf.Instance(LowLevelCallable(KIND(function)), LIMIT[0], **limits)
        return bf.run_study(["bmhs+"], [instance], runs=runs, evaluations=30, path=tmp_path / "runs.jsonl")

    first = study(lambda x, n: sum(x[:n]), 1)
    with pytest.raises(ValueError, match=r"another compiled function.*name="):
        study(lambda x, n: sum(x[1:n:2]), 2)
    assert study(lambda x, n: sum(x[:n]), 2).records[0] == first.records[0]
