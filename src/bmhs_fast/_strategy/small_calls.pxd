from bmhs_fast._run.state cimport Run


cpdef object try_at_once(Run run, double work, log)
