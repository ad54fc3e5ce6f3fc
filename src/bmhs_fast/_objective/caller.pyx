"""Calling the user's function, whichever kind it is. Its numbers become scores, of which more is always better."""

import sys

import numpy as np

from bmhs_fast._input.numbers import as_number, is_sequence
from bmhs_fast._input.sequences import as_sequence
from bmhs_fast._input.signature import ctypes_function
from bmhs_fast._support.errors import InputValueError

cimport cython
from cpython.pycapsule cimport PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer
from libc.math cimport INFINITY, NAN
from libc.string cimport memset


cdef extern from *:
    """
    #ifdef _MSC_VER
    static __declspec(thread) void* calling;
    #else
    static __thread void* calling;
    #endif
    static int raise_if_set(void) { return PyErr_Occurred() ? -1 : 0; }
    """
    void* calling  # the `Caller` whose compiled function this thread is in, or NULL
    int raise_if_set() except -1

# A function that takes no data, or a shorter length, ignores the rest: on every supported platform these are registers.
ctypedef double (*SelectionFirst)(void*, Py_ssize_t, void*) noexcept nogil
ctypedef double (*LengthFirst)(Py_ssize_t, void*, void*) noexcept nogil


cdef char* address_of(array) except NULL:
    cdef uint8_t[::1] view = array.reshape(-1).view(np.uint8)
    return <char*>&view[0]


@cython.final
cdef class Caller:
    def __init__(self, objective, Py_ssize_t items, entry, double sign, Watch watch):
        """`entry` is the type of number that the function takes for each item."""
        signature = objective.signature
        self.function = objective.function
        self.items = items
        self.sign = sign
        self.watch = watch
        self.compiled, self.vectorized = signature is not None, objective.vectorized
        self.entry_size, self.in_doubles = entry.itemsize, entry.kind == "f"
        self.row_size = self.items * self.entry_size
        self.batch = LARGEST_BATCH if self.vectorized else 1
        room = np.zeros((self.batch + 1, self.items + 1), entry)
        self.selection = address_of(room[self.batch])
        self.rows = address_of(room)
        self.queue = room.reshape(-1)[:self.batch * self.items].reshape(self.batch, self.items)
        self.copy_of_first, self.numbers = self.queue[0].copy, [None]
        if self.compiled:
            self.length_first, self.may_use_python = signature.length_first, signature.may_use_python
            self.needs_gil = objective.needs_gil
            if isinstance(self.function, tuple):
                capsule = tuple.__getitem__(self.function, 0)  # as SciPy's own header for callbacks takes it
                self.pointer = PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))
                self.data = PyCapsule_GetContext(capsule)
            else:
                import ctypes
                self.pointer = <void*><size_t>ctypes.cast(ctypes_function(self.function), ctypes.c_void_p).value

    def value_of(self, const int64_t[::1] counts):
        """What the function says of one selection, outside any search."""
        cdef Py_ssize_t item
        memset(self.selection, 0, self.row_size)
        for item in range(self.items):
            add_copies(self, self.selection, item, counts[item])
        enqueue(self, NULL)
        if not self.evaluate():
            raise self.watch.take_error() or KeyboardInterrupt
        return self.sign * self.scores[0] if self.compiled else self.numbers[0]

    cdef bint evaluate(self) noexcept nogil:
        """Score what is queued. False after an error, which is kept for the caller of `solve`."""
        cdef double returned
        if not self.compiled:
            self.ask()
        else:
            returned = self.call_with_gil() if self.needs_gil else self.call()
            if self.may_use_python and not self.needs_gil and (returned == -1 or returned == 0 or returned != returned):
                self.take_exception()  # those are what a Cython function returns with one
            self.scores[0] = self.sign * returned
            if returned != returned and not self.failed:
                self.queued = 0
                enqueue(self, self.last)  # the function may have written on it
                self.ask()
        self.queued = 0
        return not self.failed

    cdef double call(self) noexcept nogil:
        global calling
        cdef void* outer = calling  # the function may itself call `solve`
        cdef double returned
        calling = <void*>self
        if self.length_first:
            returned = (<LengthFirst>self.pointer)(self.items, self.rows, self.data)
        else:
            returned = (<SelectionFirst>self.pointer)(self.rows, self.items, self.data)
        calling = outer
        return returned

    cdef double call_with_gil(self) noexcept with gil:
        cdef double returned = self.call()
        self.take_exception()
        return returned

    cdef void take_exception(self) noexcept with gil:
        try:
            raise_if_set()
        except BaseException as error:
            self.fail(error)

    cdef void ask(self) noexcept with gil:
        cdef Py_ssize_t row
        try:
            if self.vectorized:
                self.numbers = as_numbers(self.function(self.queue[:self.queued].copy()), self.queued)
            else:
                self.numbers[0] = NAN if self.compiled else self.function(self.copy_of_first())
            for row in range(self.queued):
                self.scores[row] = self.score_of(self.numbers[row], row)
        except BaseException as error:
            self.fail(error)

    cdef int fail(self, error) except -1:
        self.failed = True
        self.watch.fail(error)
        return 0

    cdef double score_of(self, object number, Py_ssize_t row) except? -1:
        cdef double score
        if isinstance(number, float) and (score := <double>number) == score:
            return self.sign * score
        try:
            self.numbers[row] = number = as_number(number, "its value")
        except (TypeError, ValueError) as error:
            raise type(error)(f"the function failed on {described(self.queue[row])}: {error}") from None
        try:
            return self.sign * float(number)
        except OverflowError:
            return self.sign * (INFINITY if number > 0 else -INFINITY)


cdef Py_ssize_t compiled_runs = 0
cdef object other_hook = None


def keep_for_the_caller(unraisable):
    """Numba and Cython name the function by a string. Anything else, such as a failed `__del__`, is not its doing."""
    cdef Caller caller
    message = unraisable.err_msg or ""
    if calling == NULL or not (isinstance(unraisable.object, str) or "ctypes" in message or "cffi" in message):
        other_hook(unraisable)
        return
    caller = <Caller>calling
    if not caller.failed:
        caller.fail(unraisable.exc_value)


class UnraisableExceptions:
    """A function that cannot raise through C tells `sys.unraisablehook` instead. Within this, its `Caller` hears."""

    def __enter__(self):
        global compiled_runs, other_hook
        compiled_runs += 1
        if compiled_runs == 1 and sys.unraisablehook is not keep_for_the_caller:
            other_hook, sys.unraisablehook = sys.unraisablehook, keep_for_the_caller

    def __exit__(self, *_exception):
        global compiled_runs
        compiled_runs -= 1
        if compiled_runs == 0 and sys.unraisablehook is keep_for_the_caller:
            sys.unraisablehook = other_hook


cdef list as_numbers(returned, Py_ssize_t count):
    if type(returned) is list and len(returned) == count:
        return list(returned)
    numbers, shape = None, ()
    if is_sequence(returned) or getattr(returned, "ndim", 0):
        numbers = as_sequence(returned, "what the function returned")
        shape = numbers.shape if isinstance(numbers, np.ndarray) else (len(numbers),)
    if shape != (count,):
        problem = f"the function is vectorized, but gave shape {shape} for {count} selections"
        raise InputValueError(problem).at("vectorized")
    return numbers.tolist() if isinstance(numbers, np.ndarray) else list(numbers)


cdef str described(counts):
    items = np.flatnonzero(counts)
    texts = [f"{item}" if counts[item] == 1 else f"{item} × {int(counts[item])}" for item in items[:200].tolist()]
    return f"the selection of items [{', '.join(texts)}{', ...' * (len(items) > 200)}]"
