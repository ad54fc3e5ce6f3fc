cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memcpy

from bmhs_fast._objective.move cimport Move
from bmhs_fast._run.watch cimport Watch

cdef enum:
    LARGEST_BATCH = 64


@cython.final
cdef class Caller:
    cdef Py_ssize_t items, entry_size, row_size, queued, batch
    cdef bint compiled, vectorized, length_first, in_doubles, needs_gil, may_use_python
    cdef void* pointer
    cdef void* data
    cdef double sign
    cdef object function, copy_of_first, queue
    cdef list numbers
    cdef char* selection  # the one being worked on, in the function's own type
    cdef char* rows
    cdef const Move* last
    cdef double scores[LARGEST_BATCH]
    cdef readonly bint failed
    cdef Watch watch

    cdef bint evaluate(self) noexcept nogil
    cdef double call(self) noexcept nogil
    cdef double call_with_gil(self) noexcept with gil
    cdef void take_exception(self) noexcept with gil
    cdef void ask(self) noexcept with gil
    cdef int fail(self, error) except -1
    cdef double score_of(self, object number, Py_ssize_t row) except? -1


cdef inline void add_copies(Caller caller, char* row, Py_ssize_t item, int64_t copies) noexcept nogil:
    if caller.entry_size == 1:
        (<uint8_t*>row)[item] += <uint8_t>copies
    elif caller.in_doubles:
        (<double*>row)[item] += <double>copies
    elif caller.entry_size == 8:
        (<int64_t*>row)[item] += copies
    elif caller.entry_size == 4:
        (<uint32_t*>row)[item] += <uint32_t>copies
    else:
        (<uint16_t*>row)[item] += <uint16_t>copies


cdef inline void enqueue(Caller caller, const Move* move) noexcept nogil:
    """The selection as it would be after the move, or as it is if that is NULL."""
    cdef char* row = caller.rows + caller.queued * caller.row_size
    cdef Py_ssize_t k
    memcpy(row, caller.selection, caller.row_size)
    if move:
        for k in range(move.length):
            add_copies(caller, row, move.steps[k].item, move.steps[k].by)
    caller.queued, caller.last = caller.queued + 1, move
