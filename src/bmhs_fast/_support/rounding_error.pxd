cdef extern from *:
    const double ROUNDING "2e-15"  # 18 times the unit roundoff


cpdef double allowance(double magnitude, double roundings) noexcept nogil
