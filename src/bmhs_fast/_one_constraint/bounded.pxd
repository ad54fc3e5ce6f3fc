from bmhs_fast._run.state cimport Part, Run

cdef Part in_pieces(Run run)
