cimport cython
from libc.math cimport fabs, sqrt
from libc.stdint cimport uint32_t, uint64_t

from bmhs_fast._objective.move cimport Move
from bmhs_fast._objective.trial cimport Trial

cdef extern from *:
    const double TINY "1e-300"  # keeps averages from sinking into slow, denormal numbers
    const double OPTIMISM "1.3"  # standard deviations

cdef enum:
    SPANS = 32
    NOISE = 2  # the variance of a score, from how the items of a move act on each other


cdef struct Estimate:
    double gain  # from one more copy
    double doubt  # its variance, less the clock, in units of what one accepted step adds
    double cost  # its share of the limits


cdef struct Ranked:
    double key
    Py_ssize_t variable


@cython.final
cdef class Estimates:
    cdef Trial trial
    cdef Estimate* estimates
    cdef const double[::1] shares  # of each row's limit, that one unit is
    cdef double clock, variance, cost_by_gain, cost_by_cost
    cdef double dual  # what the items at the margin gain for their cost
    cdef Ranked* ranked[2]  # the variables that can fall, and those that can rise; the most promising first
    cdef Py_ssize_t sizes[2]
    cdef uint32_t spans[2][2][SPANS]  # by blindness and direction: among how many of those a draw may be
    cdef Py_ssize_t staleness
    cdef int nearest  # a draw is among at least 2**this of the most promising

    cdef void note(self, const Move* move) noexcept nogil
    cdef void rank(self) noexcept nogil


cdef inline Py_ssize_t draw(Estimates gains, uint64_t word, bint rising, bint blindly) noexcept nogil:
    """A variable that could go this way when they were last ranked, if any could."""
    cdef uint64_t among = gains.spans[blindly][rising][word >> 27 & (SPANS - 1)]
    return gains.ranked[rising][(word >> 32) * among >> 32].variable


cdef inline double promise(Estimates gains, const Move* move) noexcept nogil:
    """What the move might gain."""
    cdef double gain = 0, doubt = 0, by
    cdef Py_ssize_t k
    for k in range(move.length):
        by = <double>move.steps[k].by
        gain += by * gains.estimates[move.steps[k].variable].gain
        doubt += by * by * (gains.estimates[move.steps[k].variable].doubt + gains.clock)
    return gain + OPTIMISM * sqrt(gains.variance * doubt)


cdef inline void learn(Estimates gains, const Move* move, double change) noexcept nogil:
    cdef double doubt = NOISE, clock = gains.clock, by, own
    cdef Py_ssize_t k
    cdef Estimate* estimate
    gains.staleness += 1
    if not fabs(change) < 1e100:
        return
    for k in range(move.length):
        by, estimate = <double>move.steps[k].by, &gains.estimates[move.steps[k].variable]
        change -= by * estimate.gain
        doubt += by * by * (estimate.doubt + clock)
    doubt = 1 / doubt
    gains.variance += (change * change * doubt + TINY - gains.variance) * 0.02
    for k in range(move.length):
        estimate = &gains.estimates[move.steps[k].variable]
        own = estimate.doubt + clock
        by = move.steps[k].by * own
        estimate.gain += change * by * doubt
        estimate.doubt = max(0.1, own - by * by * doubt) - clock
