"""All that follows from taking or leaving a 0-1 variable, through any chain of requirements and a conflict."""

import numpy as np

from bmhs_fast._model.row_kinds import requirement_graph

cimport cython
from libc.stdint cimport uint8_t
from libc.stdlib cimport calloc, free, realloc

from bmhs_fast._model.model cimport Model
from bmhs_fast._model.row_kinds cimport CLIQUE


@cython.final
cdef class Lists:
    def __cinit__(self, Py_ssize_t lists):
        self.starts = <Py_ssize_t*>calloc(lists + 2, sizeof(Py_ssize_t))
        if not self.starts:
            raise MemoryError(f"not enough memory for {lists} variables")

    def __dealloc__(self):
        free(self.starts)
        free(self.members)

    cdef int append(self, int32_t member) except -1:
        cdef void* grown
        if self.size == self.room:
            grown = realloc(self.members, (2 * self.room + 64) * sizeof(int32_t))
            if not grown:
                raise MemoryError("not enough memory for the conflicts and requirements")
            self.members, self.room = <int32_t*>grown, 2 * self.room + 64
        self.members[self.size] = member
        self.size += 1
        return 0

    cdef void close(self) noexcept:
        """End this list, and begin the next."""
        self.count += 1
        self.starts[self.count] = self.size


@cython.final
cdef class Implications:
    """The first so many variables are `active`. The others are passive: taken only while an active one needs them.

    needs, passive_needs: of an active variable, all that it cannot be taken without, itself included.
    dependents: of any variable, the active ones that need it.
    rivals: of an active variable, the active ones that it cannot be taken with. It may be its own.

    Long chains make these lists grow with the square of their length, so it gives up after `most_steps`.
    """

    def __init__(self, Model model, kinds, Py_ssize_t active, Py_ssize_t most_steps):
        self.active, self.most_steps = active, most_steps
        self.needs = Lists(model.n)
        self.passive_needs = Lists(model.n)
        self.rivals = Lists(model.n)
        self.dependents = Lists(model.n)
        self.follow_requirements(model, kinds)
        if self.complete:
            self.reverse_requirements(model.n)
            self.follow_cliques(model, kinds)

    @property
    def complete(self):
        return self.steps <= self.most_steps

    cdef int follow_requirements(self, model, kinds) except -1:
        cdef const Py_ssize_t[::1] starts
        cdef const int32_t[::1] required
        starts, required = requirement_graph(model, kinds)
        cdef int32_t[::1] seen_by = np.full(model.n, -1, np.int32), waiting = np.zeros(model.n, np.int32)
        cdef Py_ssize_t j, k, count, needed
        for j in range(self.active):
            waiting[0] = j
            seen_by[j] = j
            count = 1
            while count and self.steps <= self.most_steps:
                count -= 1
                needed = waiting[count]
                (self.needs if needed < self.active else self.passive_needs).append(needed)
                self.steps += 1 + starts[needed + 1] - starts[needed]
                for k in range(starts[needed], starts[needed + 1]):
                    if seen_by[required[k]] != j:
                        waiting[count] = required[k]
                        seen_by[required[k]] = j
                        count = count + 1
            self.needs.close()
            self.passive_needs.close()
        return 0

    cdef int reverse_requirements(self, Py_ssize_t n) except -1:
        cdef Py_ssize_t* next_free = self.dependents.starts  # counted two places on, filled one place on
        cdef Py_ssize_t j, k
        cdef Lists lists
        for lists in (self.needs, self.passive_needs):
            for k in range(lists.size):
                next_free[lists.members[k] + 2] += 1
                self.dependents.append(0)
        for j in range(n):
            next_free[j + 2] += next_free[j + 1]
        for lists in (self.needs, self.passive_needs):
            for j in range(self.active):
                for k in range(lists.starts[j], lists.starts[j + 1]):
                    self.dependents.members[next_free[lists.members[k] + 1]] = j
                    next_free[lists.members[k] + 1] += 1
        return 0

    cdef int follow_cliques(self, model, kinds) except -1:
        cdef Model rows = model
        cdef const uint8_t[::1] kind_of = kinds
        cdef const Py_ssize_t[::1] starts = model.columns[0]
        cdef const int32_t[::1] row_of = model.columns[1]
        cdef int32_t[::1] seen_by = np.full(rows.n, -1, np.int32)
        cdef Lists lists, direct = Lists(rows.n)
        cdef Py_ssize_t j, k, at, entry, other
        for j in range(rows.n):
            for k in range(starts[j], starts[j + 1]):
                if kind_of[row_of[k]] == CLIQUE and self.steps + direct.size <= self.most_steps:
                    for at in range(rows.start_at[row_of[k]], rows.start_at[row_of[k] + 1]):
                        if rows.variable_at[at] != j:
                            direct.append(rows.variable_at[at])
            direct.close()
        self.steps += direct.size
        for j in range(self.active):
            for lists in (self.needs, self.passive_needs):
                for k in range(lists.starts[j], lists.starts[j + 1]):
                    for at in range(direct.starts[lists.members[k]], direct.starts[lists.members[k] + 1]):
                        other = direct.members[at]
                        for entry in range(self.dependents.starts[other], self.dependents.starts[other + 1]):
                            if seen_by[self.dependents.members[entry]] != j:
                                seen_by[self.dependents.members[entry]] = j
                                self.rivals.append(self.dependents.members[entry])
                        self.steps += self.dependents.starts[other + 1] - self.dependents.starts[other]
                    if self.steps > self.most_steps:
                        return 0
            self.rivals.close()
        return 0
