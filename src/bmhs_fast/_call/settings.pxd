from bmhs_fast._run.state cimport Settings

cpdef Settings checked_settings(method, seed, iterations, time_limit, target, workers)
