from bmhs_fast._input.data cimport InstanceData

cpdef object formulate(InstanceData instance)
