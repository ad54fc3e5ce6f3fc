from libc.stdint cimport int64_t

from bmhs_fast._cuts.inequality cimport Inequality
from bmhs_fast._support.sorting cimport Keyed


cdef int lift_covers(Inequality base, Keyed* ranking, int64_t* sums) except -1 nogil
