"""Cuts from what one decision implies: cliques of 0-1 variables, and implied bounds on the others.

Literal 2j + 1 says that variable j is at its upper bound, and 2j that it is at its lower one. The conflict graph is
never built whole. A literal's neighbours are found when they are first needed, by setting it and propagating the rows.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memcpy, memset

from bmhs_fast._lp.sparse cimport Extent, append, clear_lists, reserve
from bmhs_fast._model.domain cimport Change
from bmhs_fast._support.compat cimport bit, lowest_bit
from bmhs_fast._support.sorting cimport sort_by_key

cdef double INSIDE = 1e-4  # the level from which a literal counts
cdef double LEAST_VIOLATION = 0.02
cdef enum:
    MOST_NODES = 2048
    MOST_ENTRIES = 4000000  # in all lists of neighbours, which is 48 MB
    MOST_EXTENSIONS = 12  # of a clique by literals at 0, each of which costs a propagation
    WIDEST = 1000000  # range of a variable, for an implied bound


@cython.final
cdef class ConflictCuts:
    """It may narrow the domain, or break it, where a literal leads to a contradiction."""

    def __init__(self, Inequality cut):
        self.cut = cut
        self.lp = cut.lp
        cdef Py_ssize_t literals = 2 * self.lp.n + 1
        clear_lists(&self.excluded, self.lp.memory, literals)
        self.lp.memory.resize(&self.is_probed, literals)
        self.lp.memory.resize(&self.nodes, literals * sizeof(Keyed))
        self.lp.memory.resize(&self.node_of, literals * sizeof(int32_t))
        self.lp.memory.resize(&self.members, literals * sizeof(int32_t))
        self.lp.memory.resize(&self.hits, literals * sizeof(int32_t))
        self.lp.memory.resize(&self.extensions, literals * sizeof(int32_t))
        self.lp.memory.resize(&self.candidates, (MOST_NODES // 64 + 1) * sizeof(uint64_t))
        self.lp.memory.resize(&self.is_covered, MOST_NODES)

    cdef inline double level_of(self, Py_ssize_t literal) noexcept nogil:
        """Of an open 0-1 variable."""
        cdef double level = self.lp.levels[literal >> 1] - self.lp.domain.low[literal >> 1]
        return level if literal & 1 else 1 - level

    cdef inline bint is_open_binary(self, Py_ssize_t variable) noexcept nogil:
        return self.lp.domain.model.upper_at[variable] == 1 and (
            self.lp.domain.low[variable] < self.lp.domain.high[variable]
        )

    cdef int separate(self, int64_t until) except -1 nogil:
        cdef Py_ssize_t literal, node, count = 0
        for literal in range(2 * self.lp.n):
            self.node_of[literal] = -1
            if self.is_open_binary(literal >> 1) and INSIDE < self.level_of(literal) < 1 - INSIDE:
                self.nodes[count] = Keyed(-self.level_of(literal), literal)
                count += 1
        sort_by_key(self.nodes, count)
        self.lp.effort += 4 * self.lp.n + 50 * count
        self.node_count = min(count, <Py_ssize_t>MOST_NODES)
        self.words = self.node_count // 64 + 1
        self.lp.memory.resize(&self.neighbours, (self.node_count + 1) * self.words * sizeof(uint64_t))
        memset(self.neighbours, 0, self.node_count * self.words * sizeof(uint64_t))
        memset(self.is_covered, 0, self.node_count)
        for node in range(self.node_count):
            self.node_of[self.nodes[node].index] = node
        for node in range(self.node_count):
            if self.lp.work() < until and not self.lp.halted():
                self.probe(self.nodes[node].index)
            if self.lp.domain.broken:
                return 0
            self.connect(node)
        for node in range(self.node_count):
            if not (self.is_covered[node] or self.lp.domain.broken or self.lp.halted()):
                self.grow_clique(node)
        return 0

    cdef int probe(self, Py_ssize_t literal) except -1 nogil:
        if self.is_probed[literal] or not self.is_open_binary(literal >> 1) or self.excluded.used > MOST_ENTRIES:
            return 0
        self.is_probed[literal] = True
        cdef Py_ssize_t mark = self.lp.domain.trail_size, k, j
        cdef int64_t value = literal & 1
        cdef const Change* change
        self.lp.domain.tighten(literal >> 1, value, value)
        if not self.lp.domain.propagate():
            self.lp.domain.undo(mark)
            self.lp.domain.tighten(literal >> 1, 1 - value, 1 - value)
            self.lp.domain.propagate()
            return 0
        reserve(&self.excluded, literal, self.lp.domain.trail_size - mark)
        for k in range(mark + 1, self.lp.domain.trail_size):
            change = &self.lp.domain.trail[k]
            j = change.variable
            if self.lp.domain.model.upper_at[j] > WIDEST:
                continue
            if self.lp.domain.high[j] < change.high:
                append(&self.excluded, literal, 2 * j + 1, self.lp.domain.high[j])
            if self.lp.domain.low[j] > change.low:
                append(&self.excluded, literal, 2 * j, self.lp.domain.low[j])
        self.lp.domain.undo(mark)
        return 0

    cdef int connect(self, Py_ssize_t node) except -1 nogil:
        cdef Py_ssize_t literal = self.nodes[node].index, k, other
        cdef Extent span = self.excluded.spans[literal]
        for k in range(span.start, span.start + span.length):
            other = self.node_of[self.excluded.indices[k]]
            if other >= 0:
                self.neighbours[node * self.words + (other >> 6)] |= bit(other)
                self.neighbours[other * self.words + (node >> 6)] |= bit(node)
            else:
                self.offer_implied_bound(literal, self.excluded.indices[k], self.excluded.values[k])
        self.lp.effort += 5 * span.length
        return 0

    cdef inline int offer_implied_bound(self, Py_ssize_t literal, Py_ssize_t other, double bound) except -1 nogil:
        """With the literal, the other variable ends at this bound; without it, at its own."""
        cdef Py_ssize_t j = other >> 1
        cdef int64_t sign = 1 if other & 1 else -1
        cdef int64_t limit = self.lp.domain.high[j] if other & 1 else -self.lp.domain.low[j]
        cdef int64_t cut_off = limit - sign * <int64_t>bound
        if cut_off <= 0 or sign * self.lp.levels[j] + cut_off * self.level_of(literal) < limit + LEAST_VIOLATION:
            return 0
        self.cut.add(j, sign)
        self.cut.add(literal >> 1, cut_off if literal & 1 else -cut_off)
        return self.cut.offer_sum(limit if literal & 1 else limit - cut_off)

    cdef int grow_clique(self, Py_ssize_t node) except -1 nogil:
        """From this node, always by the highest literal that conflicts with all so far."""
        cdef Py_ssize_t size = 0, word = 0, k
        cdef double total = 0
        cdef int64_t limit = 1
        memcpy(self.candidates, self.neighbours + node * self.words, self.words * sizeof(uint64_t))
        while True:
            self.members[size] = self.nodes[node].index
            size += 1
            total -= self.nodes[node].key
            for k in range(word, self.words):
                self.candidates[k] &= self.neighbours[node * self.words + k]
            while word < self.words and not self.candidates[word]:
                word += 1
            if word == self.words:
                break
            node = 64 * word + lowest_bit(self.candidates[word])
        self.lp.effort += size * (10 + self.words)
        if total < 1 + LEAST_VIOLATION:
            return 0
        for k in range(size):
            self.is_covered[self.node_of[self.members[k]]] = True
        for k in range(self.extend(size)):
            self.cut.add(self.members[k] >> 1, 1 if self.members[k] & 1 else -1)
            limit -= not self.members[k] & 1
        return self.cut.offer_sum(limit)

    cdef Py_ssize_t extend(self, Py_ssize_t size) except -1 nogil:
        """By literals at 0, those of least reduced cost first. Returns the clique's new size."""
        cdef Extent span = self.excluded.spans[self.members[0]]
        cdef Py_ssize_t count = 0, k, literal, best, _added
        for k in range(span.start, span.start + span.length):
            literal = self.excluded.indices[k]
            self.extensions[count] = literal
            count += self.is_open_binary(literal >> 1) and self.node_of[literal] < 0
        for k in range(1, size):
            count = self.keep_excluded(self.members[k], count)
        for _added in range(MOST_EXTENSIONS):
            if count == 0 or self.lp.domain.broken:
                break
            best = self.extensions[0]
            for k in range(count):
                if fabs(self.lp.reduced[self.extensions[k] >> 1]) < fabs(self.lp.reduced[best >> 1]):
                    best = self.extensions[k]
            self.members[size] = best
            size += 1
            if count > 1:
                self.probe(best)
            count = self.keep_excluded(best, count)
        return size

    cdef Py_ssize_t keep_excluded(self, Py_ssize_t literal, Py_ssize_t count) noexcept nogil:
        """Of so many `extensions`, those that this literal rules out. Returns how many."""
        cdef Extent span = self.excluded.spans[literal]
        cdef Py_ssize_t k, kept = 0
        if count == 0:
            return 0
        for k in range(span.start, span.start + span.length):
            self.hits[self.excluded.indices[k]] = literal + 1
        for k in range(count):
            self.extensions[kept] = self.extensions[k]
            kept += self.hits[self.extensions[k]] == literal + 1
        self.lp.effort += span.length + 2 * count
        return kept
