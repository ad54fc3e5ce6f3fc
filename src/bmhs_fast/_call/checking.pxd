from bmhs_fast._input.data cimport InstanceData
from bmhs_fast._run.state cimport Run

cpdef object checked_result(Run run, InstanceData instance, formulation, tuple finding, bint is_listing)
