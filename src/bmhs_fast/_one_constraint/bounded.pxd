from bmhs_fast._run.state cimport Part, Run

cpdef Part in_pieces(Run run)
