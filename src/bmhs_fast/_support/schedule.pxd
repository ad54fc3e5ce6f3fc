# The paper's PAR schedules, in the order of `methods.SCHEDULES`.

from libc.math cimport exp, pow


cdef enum:
    TIMED_STEPS = 1000000  # the length of the schedule that is mapped onto a time limit


cdef enum Schedule:
    EQ3, EQ4, EQ5, EQ6, EQ7, EQ8, EQ9, EQ9_FALLING


cdef inline double geometric(double start, double end, double share) noexcept nogil:
    """start * exp(share * ln(end / start)), in a form that allows either end to be zero."""
    return pow(start, 1 - share) * pow(end, share)


cdef inline double par_at(Schedule schedule, double low, double high, double k, double last) noexcept nogil:
    """PAR at iteration k of 1..last. Every schedule is monotone within each half of a run."""
    cdef double share = (k - 1) / (last - 1) if last > 1 else 1
    if schedule == EQ3:
        return low + (high - low) * k / last
    if schedule == EQ4:
        return low + (high - low) * share
    if schedule == EQ5:
        return high - (high - low) * k / last
    if schedule == EQ6:
        return low + (high - low) * exp(-k / last)
    if schedule == EQ7:
        return geometric(low, high, share * (k + 1) / (last + 1))
    if schedule == EQ8:
        return geometric(low, high, k / last)
    if k < last / 2:
        return high
    return geometric(low, high, share) if schedule == EQ9 else geometric(high, low, share)
