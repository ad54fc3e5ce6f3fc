from bmhs_fast._run.state cimport Run

cpdef search(Run run)
