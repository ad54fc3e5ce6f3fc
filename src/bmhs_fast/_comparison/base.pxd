from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from bmhs_fast._run.population cimport Search


# The per-item loops use 32-bit floats and no branches, so that compilers vectorise them.
cdef inline float fraction(uint32_t draw) noexcept nogil:
    """Uniform on [0, 1)."""
    return <float><int32_t>(draw >> 8) * <float>(1.0 / 16777216)


cdef inline float high_fraction(uint32_t draw) noexcept nogil:
    """Uniform on (0, 1), from the upper half of a draw; `low_fraction` uses the other."""
    return (<float><int32_t>(draw >> 16) + <float>0.5) * <float>(1.0 / 65536)


cdef inline float low_fraction(uint32_t draw) noexcept nogil:
    return high_fraction(draw << 16)


cdef inline float clipped(float number, float low, float high) noexcept nogil:
    number = number if number > low else low
    return number if number < high else high


cdef class Comparison(Search):
    cdef uint32_t[:, ::1] draws
    cdef uint8_t[::1] flags, ones
    cdef int64_t least_excess

    cdef const uint32_t* draw(self, int row) noexcept nogil
    cdef void pack_flags(self) noexcept nogil
    cdef void sample(self, const float* chances) noexcept nogil
    cdef int64_t penalised_score(self) noexcept nogil


cdef class Continuous(Comparison):
    cdef float[:, ::1] memory
    cdef float[::1] position
    cdef Py_ssize_t leader
    cdef int64_t leader_score

    cdef int64_t score_position(self) noexcept nogil
    cdef void recall(self) noexcept nogil
    cdef void randomise(self, double chance) noexcept nogil
    cdef void replace_worst(self, int64_t score) noexcept nogil


cdef class Repairing(Comparison):
    cdef object order
    cdef const double[::1] ratios
    cdef const int64_t[::1] lightest_from

    cdef void repair(self) noexcept nogil
