cimport cython
from libc.stdint cimport int32_t

from bmhs_fast._branch_and_cut.branching cimport Disjunction
from bmhs_fast._lp.linear_programme cimport BasisEntry
from bmhs_fast._model.domain cimport Change, Domain
from bmhs_fast._support.memory cimport Memory


cdef struct TreeNode:
    TreeNode* parent
    Disjunction split  # that made it
    bint upwards
    int32_t depth
    int32_t holders  # its children, the path, and the search while it is open
    double bound
    double value  # of its relaxation, or of its parent's while it is open
    double share  # of the whole tree, if every split were even

    # Once it is split: the bounds that it has narrowed, and its basis, unless memory is short.
    Change* changes
    BasisEntry* basis
    int32_t change_count, basis_size


cdef struct PathStep:
    TreeNode* node
    Py_ssize_t mark  # the size of the domain's trail with the node's changes


@cython.final
cdef class Nodes:
    cdef Memory memory
    cdef Domain domain
    cdef TreeNode** heap  # the highest bound on top
    cdef TreeNode** stack
    cdef PathStep* path
    cdef TreeNode** chain
    cdef Py_ssize_t heap_size, heap_room, stack_size, path_size, depth_room

    cdef TreeNode* make(self, TreeNode* parent, Disjunction split, bint upwards) except NULL nogil
    cdef void let_go(self, TreeNode* node) noexcept nogil
    cdef int queue(self, TreeNode* node) except -1 nogil
    cdef TreeNode* pop_best(self) noexcept nogil
    cdef double best_bound(self) noexcept nogil
    cdef int extend_path(self, TreeNode* node, bint keeps_changes) except -1 nogil
    cdef void shorten_path(self, Py_ssize_t size) noexcept nogil
    cdef bint go_to_parent_of(self, TreeNode* node) except -1 nogil
