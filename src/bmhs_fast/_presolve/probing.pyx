"""Probing: set a 0-1 variable either way, and propagate the rows (Savelsbergh, 1994).

What follows both ways holds anyway. A variable that is settled both ways is a function of the probed one. And a row
that one way leaves with room to spare can charge that room to the decision. So "at most 50 at this site" and "nothing
at a closed site" become "at most 50 times its being open".
"""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint8_t

from bmhs_fast._model.domain cimport Domain, RowRange
from bmhs_fast._model.model cimport Model
from bmhs_fast._run.watch cimport Watch

cdef double GOLDEN_RATIO = 0.6180339887498949
cdef enum:
    REWARD = 3  # times its own work, by which a probe that finds something lengthens the search
    WORK_PER_CHANGE = 200  # by which each bound that it narrows does
    MOST_TIMES = 10  # by which all rewards can


@cython.final
cdef class Probing:
    """For a presolved model. Afterwards each variable is `shifts + scales * leaders`, within the domain's bounds."""

    cdef readonly Domain domain
    cdef readonly object leaders, scales, shifts
    cdef readonly object strengthened, rooms  # for each row: a literal, and the room that it leaves, or 0
    cdef int64_t[::1] leader_of, scale_of, shift_of, literal_of, room_of
    cdef int64_t[::1] low_without, high_without, probed_by
    cdef uint8_t[::1] is_leader, may_strengthen
    cdef int64_t[:, ::1] common
    cdef bint has_rows_to_strengthen
    cdef readonly Py_ssize_t finds

    def __init__(self, Model model):
        self.domain = Domain(model)
        self.leader_of = self.leaders = np.arange(model.n, dtype=np.int64)
        self.scale_of = self.scales = np.ones(model.n, np.int64)
        self.shift_of = self.shifts = np.zeros(model.n, np.int64)
        self.literal_of = self.strengthened = np.zeros(model.m, np.int64)
        self.room_of = self.rooms = np.zeros(model.m, np.int64)
        self.low_without, self.high_without, self.probed_by = np.full((3, model.n), -1, np.int64)
        self.is_leader = np.zeros(model.n, np.uint8)
        self.may_strengthen = np.zeros(model.m, np.uint8)
        self.common = np.zeros((model.n + 1, 3), np.int64)
        cdef Py_ssize_t r
        cdef const RowRange* row
        for r in range(model.m):  # cliques are extended elsewhere
            row = &self.domain.rows[r]
            if row.low == -INT64_MAX and row.least + 1 < row.high < row.most and row.most - row.least < INT64_MAX // 2:
                self.may_strengthen[r] = True
                self.has_rows_to_strengthen = True

    def run(self, int64_t work, Watch watch):
        """The variables in the most rows first. False if no selection fits."""
        # Ties go in a scattered order, so that the probes along a chain halve it again and again.
        scattered = np.arange(self.domain.n) * GOLDEN_RATIO % 1
        cdef const Py_ssize_t[::1] order = np.argsort(scattered - np.diff(self.domain.model.columns[0]), kind="stable")
        cdef int64_t until = self.domain.work + work, polled_at = 0, before
        cdef Py_ssize_t k, j, finds, settled
        cdef bint fits
        with nogil:
            fits = self.domain.propagate()
            for k in range(self.domain.n):
                j = order[k]
                if not fits or self.domain.work > min(until, MOST_TIMES * work):
                    break
                if watch.halted_at(self.domain.work, &polled_at):
                    break
                if self.domain.low[j] == 0 and self.domain.high[j] == 1 and self.leader_of[j] == j:
                    before = self.domain.work
                    finds = self.finds
                    settled = self.domain.trail_size
                    fits = self.probe(j)
                    if self.finds > finds:
                        until += REWARD * (self.domain.work - before) + work // 50
                        until += WORK_PER_CHANGE * (self.domain.trail_size - settled)
        if self.domain.out_of_memory:
            raise MemoryError("not enough memory to simplify the problem")
        return fits

    cdef bint probe(self, Py_ssize_t variable) noexcept nogil:
        cdef Py_ssize_t mark = self.domain.trail_size, k, j, count = 0
        cdef int64_t value, low, high
        for value in range(2):
            self.domain.tighten(variable, value, value)
            if not self.domain.propagate():
                self.domain.undo(mark)
                self.domain.tighten(variable, 1 - value, 1 - value)
                self.finds += 1
                return self.domain.propagate()
            if self.has_rows_to_strengthen:
                self.note_rooms(2 * variable + value, mark)
            for k in range(mark + 1, self.domain.trail_size):
                j = self.domain.trail[k].variable
                if value == 0:
                    self.probed_by[j] = variable
                    self.low_without[j] = self.domain.low[j]
                    self.high_without[j] = self.domain.high[j]
                elif self.probed_by[j] == variable:
                    self.probed_by[j] = -1
                    self.note_function(j, variable)
                    self.common[count, 0] = j
                    self.common[count, 1] = min(self.low_without[j], self.domain.low[j])
                    self.common[count, 2] = max(self.high_without[j], self.domain.high[j])
                    count += 1
            self.domain.undo(mark)
        for k in range(count):
            j = self.common[k, 0]
            low = self.common[k, 1]
            high = self.common[k, 2]
            if low > self.domain.low[j] or high < self.domain.high[j]:
                self.domain.tighten(j, low, high)
                self.finds += 1
        return self.domain.propagate()

    cdef void note_function(self, Py_ssize_t follower, Py_ssize_t leader) noexcept nogil:
        cdef int64_t without = self.low_without[follower], with_it = self.domain.low[follower]
        if without == self.high_without[follower] and with_it == self.domain.high[follower] and without != with_it:
            if not self.is_leader[follower] and self.leader_of[follower] == follower:
                self.is_leader[leader] = True
                self.leader_of[follower] = leader
                self.shift_of[follower] = without
                self.scale_of[follower] = with_it - without
                self.finds += 1

    cdef void note_rooms(self, Py_ssize_t literal, Py_ssize_t mark) noexcept nogil:
        cdef Py_ssize_t at, k, j, r
        cdef int64_t room
        for at in range(mark, self.domain.trail_size):
            j = self.domain.trail[at].variable
            for k in range(self.domain.column_starts[j], self.domain.column_starts[j + 1]):
                r = self.domain.column_rows[k]
                if self.may_strengthen[r]:
                    room = self.domain.rows[r].high - self.domain.rows[r].most
                    if room > self.room_of[r]:
                        self.finds += self.room_of[r] == 0
                        self.room_of[r] = room
                        self.literal_of[r] = literal
            self.domain.work += (self.domain.column_starts[j + 1] - self.domain.column_starts[j]) // 16
