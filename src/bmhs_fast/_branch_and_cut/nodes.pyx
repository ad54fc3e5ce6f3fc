"""The nodes of a search tree: the open ones in a heap and on a stack, and the path that the domain stands on."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t


cdef inline bint is_better(const TreeNode* one, const TreeNode* other) noexcept nogil:
    return one.bound > other.bound or (one.bound == other.bound and one.depth > other.depth)


@cython.final
cdef class Nodes:
    """The path starts at the root, whose changes hold everywhere and are never undone."""

    def __init__(self, Domain domain, Memory memory):
        self.domain = domain
        self.memory = memory

    cdef TreeNode* make(self, TreeNode* parent, Disjunction split, bint upwards) except NULL nogil:
        cdef TreeNode* node = NULL
        self.memory.resize(&node, sizeof(TreeNode))
        node[0] = TreeNode(parent, split, upwards, 0, 1, INFINITY, INFINITY, 1, NULL, NULL, 0, 0)
        if parent:
            parent.holders += 1
            node.depth = parent.depth + 1
            node.bound = parent.bound
            node.value = parent.value
            node.share = parent.share / 2
        if node.depth + 2 >= self.depth_room:
            self.depth_room = 2 * self.depth_room + 64
            self.memory.resize(&self.stack, self.depth_room * sizeof(TreeNode*))
            self.memory.resize(&self.chain, self.depth_room * sizeof(TreeNode*))
            self.memory.resize(&self.path, self.depth_room * sizeof(PathStep))
        return node

    cdef void let_go(self, TreeNode* node) noexcept nogil:
        cdef TreeNode* parent
        while node:
            node.holders -= 1
            if node.holders:
                break
            parent = node.parent
            self.memory.release(&node.changes)
            self.memory.release(&node.basis)
            self.memory.release(&node)
            node = parent

    cdef int queue(self, TreeNode* node) except -1 nogil:
        cdef Py_ssize_t at = self.heap_size
        if at == self.heap_room:
            self.heap_room += self.heap_room // 2 + 64
            self.memory.resize(&self.heap, self.heap_room * sizeof(TreeNode*))
        while at and is_better(node, self.heap[(at - 1) // 2]):
            self.heap[at] = self.heap[(at - 1) // 2]
            at = (at - 1) // 2
        self.heap[at] = node
        self.heap_size += 1
        return 0

    cdef TreeNode* pop_best(self) noexcept nogil:
        cdef TreeNode* best = self.heap[0]
        self.heap_size -= 1
        cdef TreeNode* last = self.heap[self.heap_size]
        cdef Py_ssize_t at = 0, child = 1
        while child < self.heap_size:
            if child + 1 < self.heap_size:
                child += is_better(self.heap[child + 1], self.heap[child])
            if not is_better(self.heap[child], last):
                break
            self.heap[at] = self.heap[child]
            at = child
            child = 2 * child + 1
        self.heap[at] = last
        return best

    cdef double best_bound(self) noexcept nogil:
        cdef double bound = self.heap[0].bound if self.heap_size else -INFINITY
        cdef Py_ssize_t k
        for k in range(self.stack_size):
            bound = max(bound, self.stack[k].bound)
        return bound

    cdef int extend_path(self, TreeNode* node, bint keeps_changes) except -1 nogil:
        """By the node that the domain has been narrowed to. Without its changes, a later return finds fewer bounds."""
        cdef Py_ssize_t first, k, j
        if node.parent and keeps_changes:
            first = self.path[self.path_size - 1].mark
            node.change_count = self.domain.trail_size - first
            self.memory.resize(&node.changes, node.change_count * sizeof(Change))
            for k in range(node.change_count):
                j = self.domain.trail[first + k].variable
                node.changes[k] = Change(j, self.domain.low[j], self.domain.high[j])
        node.holders += 1
        self.path[self.path_size] = PathStep(node, self.domain.trail_size)
        self.path_size += 1
        return 0

    cdef void shorten_path(self, Py_ssize_t size) noexcept nogil:
        while self.path_size > size:
            self.path_size -= 1
            self.let_go(self.path[self.path_size].node)
        self.domain.undo(self.path[size - 1].mark)

    cdef bint go_to_parent_of(self, TreeNode* node) except -1 nogil:
        """False if the bounds on the way contradict what the root has learnt since."""
        cdef Py_ssize_t count = 0, k, j
        cdef int64_t low, high
        cdef Change change
        node = node.parent
        while node.depth >= self.path_size or self.path[node.depth].node != node:
            self.chain[count] = node
            count += 1
            node = node.parent
        self.shorten_path(node.depth + 1)
        while count:
            count -= 1
            node = self.chain[count]
            for k in range(-1, node.change_count):
                if k >= 0:
                    change = node.changes[k]
                elif node.upwards:
                    change = Change(node.split.variable, node.split.at + 1, self.domain.high[node.split.variable])
                else:
                    change = Change(node.split.variable, 0, node.split.at)
                j = change.variable
                low = max(change.low, self.domain.low[j])
                high = min(change.high, self.domain.high[j])
                if low > high:
                    self.domain.broken = True
                    break
                if low > self.domain.low[j] or high < self.domain.high[j]:
                    self.domain.tighten(j, low, high)
            if not self.domain.propagate():
                return False
            self.extend_path(node, False)
        return True
