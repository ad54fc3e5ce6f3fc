from bmhs_fast._branch_and_cut.incumbent cimport Incumbent
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.sorting cimport Keyed


cdef bint round_and_propagate(Incumbent incumbent, const double* levels, Keyed* ranking, Watch watch) noexcept nogil
