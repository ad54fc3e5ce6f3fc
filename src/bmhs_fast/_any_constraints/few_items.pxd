from bmhs_fast._model.problem cimport Problem
from bmhs_fast._run.state cimport Run


cpdef bint suits_a_small_tree(Problem problem) noexcept
cpdef int search_few_items(Run run) except -1
