"""A short cut for small problems with one constraint, from the caller's lists straight to a `Result`.

The general route spends longer in Python than the dynamic programme spends on most such problems.
This one takes only plain input. For anything else, bad input included, it returns None and leaves the answer,
or the error, to the general route. If a little work is not enough, it returns its `Programme` for that to go on with.
"""

from dataclasses import fields as dataclass_fields

import numpy as np

from bmhs_fast.instance import Instance
from bmhs_fast.methods import Exact
from bmhs_fast.result import Improvement, Result

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.dict cimport PyDict_Update
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free, malloc

from bmhs_fast._support.compat cimport clock_seconds
from bmhs_fast._single.expanding_core cimport ExpandingCore
from bmhs_fast._single.programme cimport FIRST_WORK, Programme
from bmhs_fast._single.unlimited cimport fill_without_limits
from bmhs_fast._lp.ratio_order cimport Item
from bmhs_fast._run.watch cimport Watch

cdef enum:
    MOST_ITEMS = 20000
    MOST_WORK = 150000  # states; about a millisecond

cdef object empty = np.empty, ndarray = np.ndarray, INT64 = np.dtype(np.int64)
cdef object BOOL = np.dtype(bool), INDEX = np.dtype(np.intp)
cdef object new_object = object.__new__, new_tuple = tuple.__new__
cdef Py_ssize_t MEMORY = Exact.memory_limit
cdef dict PROVEN = dict.fromkeys(field.name for field in dataclass_fields(Result) if field.default is not None)
PROVEN.update(gap=0.0, optimal=True, method="exact", stop_reason="optimal", seed=0, iterations=0)

# It never fires, so nothing writes to it and all threads can share it.
cdef Watch UNWATCHED = Watch(INFINITY, INT64_MAX)
UNWATCHED.next_pulse = INFINITY


cdef extern from "Python.h":
    object PyObject_GenericGetDict(object, void*)


cdef struct Proof:
    int64_t value, weight, steps


cdef inline bint read_integer(object number, int64_t* out) except -1:
    cdef int overflow = 1
    if type(number) is int:
        out[0] = PyLong_AsLongLongAndOverflow(number, &overflow)
    return not overflow


cdef void* memory_of(object array) except NULL:
    """The data of a contiguous array, which the caller keeps alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    cdef void* data = view.buf
    PyBuffer_Release(&view)
    return data


cdef Py_ssize_t length_of(object column) except -2:
    if type(column) is list or type(column) is tuple:
        return len(column)
    if type(column) is ndarray and column.dtype == INT64 and column.strides == (8,):
        return len(column)
    return -1


cdef const int64_t* read_column(object column, Py_ssize_t n, int64_t* room) except? NULL:
    """An array's own numbers, or a list's in `room`; NULL if one is no plain integer."""
    cdef Py_ssize_t k
    if type(column) is ndarray:
        return <const int64_t*>memory_of(column)
    cdef list listed = column if type(column) is list else list(column)
    for k in range(n):
        if not read_integer(listed[k], &room[k]):
            return NULL
    return room


def solve_directly(values, weights, capacity, quantity, method, seed, time_limit, workers):
    cdef double started = clock_seconds()
    cdef int64_t room, number
    cdef Proof proof = Proof(0, 0, 0)
    cdef dict fields
    cdef bint auto = type(method) is str and <str>method == "auto"
    if not (auto or (type(method) is str and <str>method == "exact")):
        return None
    cdef bint unlimited = quantity is not None
    if unlimited and not (type(quantity) is float and quantity == INFINITY):
        return None
    if seed is not None and not (read_integer(seed, &number) and number >= 0):
        return None
    if workers is not None and not (read_integer(workers, &number) and 1 <= number <= 64):
        return None
    if time_limit is not None and not (type(time_limit) in (float, int) and time_limit > 0.002):
        return None

    value_scale = weight_scale = names = None
    if type(values) is Instance and weights is None and capacity is None:
        if values._integers is None or unlimited:
            return None
        names, unlimited = (values.names, values.constraint_names), values._quantity is not None
        values, weights, capacity, value_scale, weight_scale = values._integers
    cdef Py_ssize_t n = length_of(values)
    if not (0 < n <= MOST_ITEMS and length_of(weights) == n and read_integer(capacity, &room) and room >= 0):
        return None
    cdef int64_t* numbers = <int64_t*>malloc(16 * n)
    cdef const int64_t* gains
    cdef const int64_t* loads
    try:
        gains = read_column(values, n, numbers) if numbers else NULL
        loads = read_column(weights, n, numbers + n) if gains else NULL
        outcome = None if not loads else (fill if unlimited else prove)(gains, loads, n, room, &proof)
    finally:
        free(numbers)
    if type(outcome) is not dict:
        return outcome
    fields = outcome

    value, weight, iterations = <object>proof.value, <object>proof.weight, <object>(0 if auto else proof.steps)
    fields["value"] = fields["bound"] = value = value if value_scale is None else value / value_scale
    fields["weight"] = weight if weight_scale is None else weight / weight_scale
    fields["history"] = (new_tuple(Improvement, (iterations, value)),)
    if not auto:
        fields["iterations"] = iterations
    if names is not None:
        fields["_names"] = names
    if seed is not None:
        fields["seed"] = seed
    fields["runtime"] = clock_seconds() - started
    # A frozen dataclass's __init__ would double the time. Replacing __dict__ loses the fields on CPython 3.13.0.
    result = new_object(Result)
    PyDict_Update(PyObject_GenericGetDict(result, NULL), fields)
    return result


cdef object fill(const int64_t* values, const int64_t* weights, Py_ssize_t n, int64_t capacity, Proof* proof):
    """Like `prove`, for unlimited copies."""
    counts = np.zeros(n, INT64)
    cdef int64_t* copies = <int64_t*>memory_of(counts)
    cdef Py_ssize_t k
    cdef bint proven
    with nogil:
        proven = fill_without_limits(values, weights, n, capacity, copies)
    if not proven:
        return None
    for k in range(n):
        proof.value, proof.weight = proof.value + copies[k] * values[k], proof.weight + copies[k] * weights[k]
    if proof.weight > capacity:
        raise RuntimeError("exact misreported its selection; this is a bug in bmhs-fast")
    x = counts > 0
    return PROVEN | {"x": x, "items": x.nonzero()[0], "counts": counts}


cdef object prove(const int64_t* values, const int64_t* weights, Py_ssize_t n, int64_t capacity, Proof* proof):
    """The result's fields, with the selection filled in; or the unfinished programme; or None."""
    cdef ExpandingCore core = ExpandingCore.__new__(ExpandingCore)
    core.allocate(n, UNWATCHED)
    cdef Item* items = core.items
    cdef Programme programme
    cdef Py_ssize_t k, count = 0, useful = 0
    cdef uint64_t value = 0, weight = 0, signs = 0  # a sum that passes 63 bits shows in `signs` before it can wrap
    for k in range(n):
        signs |= weights[k]
        if values[k] > 0 and weights[k] <= capacity:
            value, weight, useful = value + values[k], weight + weights[k], useful + 1
            signs |= value | weight
            items[count] = Item(values[k], weights[k], k)
            count += weights[k] != 0
    if signs >> 63:
        return None
    cdef bint everything_fits = <int64_t>weight <= capacity
    if not everything_fits:
        core.start(count, capacity, 1, MEMORY)
        if n > 30:
            with nogil:
                core.search(FIRST_WORK, INT64_MAX)
        else:
            core.search(FIRST_WORK, INT64_MAX)
        if core.ceiling >= core.sieve.goal:
            programme = Programme.__new__(Programme)
            programme.begin(core, 1)
            with nogil:
                programme.search(MOST_WORK, INT64_MAX)
            if core.ceiling >= core.sieve.goal:
                return programme

    x = empty(n, BOOL)
    cdef uint8_t* chosen = <uint8_t*>memory_of(x)
    core.write_selection(chosen)
    cdef int64_t weightless = 0
    for k in range(n if everything_fits or useful > count else 0):
        if values[k] > 0 and weights[k] <= (capacity if everything_fits else 0):
            chosen[k], weightless = True, weightless + values[k]
    count = 0
    for k in range(n):
        count += chosen[k]
    indices = empty(count, INDEX)
    cdef Py_ssize_t* listed = <Py_ssize_t*>memory_of(indices)
    cdef Py_ssize_t filled = 0
    k = value = weight = 0
    while filled < count:
        listed[filled] = k
        filled += chosen[k]
        k += 1
    for k in range(count):
        value, weight = value + values[listed[k]], weight + weights[listed[k]]
    if <int64_t>weight > capacity or <int64_t>value != core.value + weightless:
        raise RuntimeError("exact misreported its selection; this is a bug in bmhs-fast")

    cdef dict fields = PROVEN.copy()
    fields["x"], fields["items"] = x, indices
    proof[0] = Proof(value, weight, core.steps)
    return fields
