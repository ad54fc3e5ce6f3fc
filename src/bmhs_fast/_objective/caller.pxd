cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t

cdef enum:
    LARGEST_BATCH = 64


@cython.final
cdef class Caller:
    cdef Py_ssize_t items, entry_size, queued, batch
    cdef bint compiled, vectorized, length_first, in_doubles, failed
    cdef void* pointer
    cdef void* data
    cdef double sign
    cdef object function, shown, queue, numbers
    cdef char* selection  # the one being worked on, in the function's own type
    cdef char* rows
    cdef double scores[LARGEST_BATCH]
    cdef readonly object error

    cdef void enqueue(self) noexcept nogil
    cdef bint evaluate(self) noexcept nogil
    cdef void ask(self) noexcept with gil
    cdef double score_of(self, object number, Py_ssize_t row) except? -1


cdef inline void write_count(Caller caller, Py_ssize_t item, int64_t count) noexcept nogil:
    if caller.entry_size == 1:
        (<uint8_t*>caller.selection)[item] = <uint8_t>count
    elif caller.in_doubles:
        (<double*>caller.selection)[item] = <double>count
    elif caller.entry_size == 8:
        (<int64_t*>caller.selection)[item] = count
    elif caller.entry_size == 4:
        (<int32_t*>caller.selection)[item] = <int32_t>count
    else:
        (<int16_t*>caller.selection)[item] = <int16_t>count
