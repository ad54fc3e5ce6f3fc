"""Calling the user's function, whichever kind it is. Its numbers become scores, of which more is always better."""

import numpy as np

from bmhs_fast._model.numbers import as_number

cimport cython
from cpython.pycapsule cimport PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer
from libc.math cimport INFINITY, NAN

# A function that takes no data, or a shorter length, ignores the rest: on every supported platform these are registers.
ctypedef double (*SelectionFirst)(void*, Py_ssize_t, void*) noexcept nogil
ctypedef double (*LengthFirst)(Py_ssize_t, void*, void*) noexcept nogil


cdef char* address_of(array) except NULL:
    cdef uint8_t[::1] view = array.reshape(-1).view(np.uint8)
    return <char*>&view[0]


@cython.final
cdef class Caller:
    def __init__(self, task):
        self.function, self.items, self.sign = task.function, task.items, task.ledger.unit.numerator
        self.compiled, self.vectorized = task.signature is not None, task.vectorized
        self.entry_size, self.in_doubles = task.entry.itemsize, task.entry.kind == "f"
        self.row_size = self.items * self.entry_size
        self.batch = LARGEST_BATCH if self.vectorized else 1
        room = np.zeros((self.batch + 1, self.items + 1), task.entry)
        self.selection, self.rows = address_of(room[self.batch]), address_of(room)
        self.queue = room.reshape(-1)[:self.batch * self.items].reshape(self.batch, self.items)
        self.copy_of_first, self.numbers = self.queue[0].copy, [None]
        if self.compiled:
            capsule = tuple.__getitem__(self.function, 0)  # as SciPy's own header for callbacks takes it
            self.pointer = PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))
            self.data, self.length_first = PyCapsule_GetContext(capsule), task.signature.length_first

    cdef bint evaluate(self) noexcept nogil:
        """Score what is queued. False after an error, which is kept for the caller of `solve`."""
        if not self.compiled:
            self.ask()
        elif self.length_first:
            self.scores[0] = self.sign * (<LengthFirst>self.pointer)(self.items, self.rows, self.data)
        else:
            self.scores[0] = self.sign * (<SelectionFirst>self.pointer)(self.rows, self.items, self.data)
        if self.compiled and self.scores[0] != self.scores[0]:
            self.queued = 0
            enqueue(self, self.last)  # the function may have written on it
            self.ask()
        self.queued = 0
        return not self.failed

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
            self.error, self.failed = error, True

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


cdef list as_numbers(returned, Py_ssize_t count):
    if type(returned) is list and len(returned) == count:
        return list(returned)
    array = np.asarray(returned)
    if array.shape != (count,):
        raise ValueError(f"the function is vectorized, but gave shape {array.shape} for {count} selections")
    return array.tolist()


cdef str described(counts):
    items = np.flatnonzero(counts)
    texts = [f"{item}" if counts[item] == 1 else f"{item} × {int(counts[item])}" for item in items[:200].tolist()]
    return f"the selection of items [{', '.join(texts)}{', ...' * (len(items) > 200)}]"
