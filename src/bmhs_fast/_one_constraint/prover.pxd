from bmhs_fast._run.state cimport Run

cpdef bint prove(Run run, Py_ssize_t memory_limit, double until) except -1
