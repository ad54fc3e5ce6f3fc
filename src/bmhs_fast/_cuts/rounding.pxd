from libc.stdint cimport int64_t

from bmhs_fast._cuts.inequality cimport Inequality


cdef int round_with_best_divisor(Inequality base) except -1 nogil
cdef int round_with(Inequality base, int64_t divisor) except -1 nogil
