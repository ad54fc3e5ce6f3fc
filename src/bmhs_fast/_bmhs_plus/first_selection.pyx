"""A first selection of a model: each variable in turn, the most promising first, with all that it requires."""

import numpy as np

from bmhs_fast._model.row_kinds import requirement_graph, row_kinds

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport llabs

from bmhs_fast._model.model cimport Model
from bmhs_fast._model.row_kinds cimport REQUIREMENT

cdef enum:
    MOST_PASSES = 20  # times the model's size that may go into following requirements, which could grow with its square


def first_selection(Model model, relaxation):
    """It keeps every limit that taking nothing keeps, and may not meet the others. Also returns the work."""
    worth = np.abs(model.values) + np.abs(relaxation.costs) + 1e-300
    promise = relaxation.levels + relaxation.reduced / worth
    cdef const Py_ssize_t[::1] order = np.argsort(-promise, kind="stable")
    cdef Greedy greedy = Greedy(model, (promise > 0).view(np.uint8))
    cdef Py_ssize_t k, _pass
    with nogil:
        for k in range(model.n):  # at rough dual values, a favoured variable may require a long chain of others
            if greedy.is_favoured[order[k]]:
                greedy.try_to_take(order[k], True)
        for _pass in range(2):  # a negative amount may have made room
            for k in range(model.n):
                greedy.try_to_take(order[k], False)
    return np.asarray(greedy.x), 8 * model.n + greedy.steps // 3


@cython.final
cdef class Greedy:
    cdef Model model
    cdef const uint8_t[::1] kinds, is_favoured
    cdef const Py_ssize_t[::1] column_starts, arc_starts
    cdef const int32_t[::1] column_rows, required
    cdef const int64_t[::1] column_amounts
    cdef int64_t[::1] x, sums
    cdef int32_t[::1] brought
    cdef uint8_t[::1] is_hopeless
    cdef int64_t steps, most_steps

    def __init__(self, Model model, is_favoured):
        self.is_favoured = is_favoured
        self.model = model
        self.kinds = row_kinds(model)
        self.most_steps = MOST_PASSES * (model.size + model.n)
        self.column_starts, self.column_rows, self.column_amounts = model.columns
        self.arc_starts, self.required = requirement_graph(model, self.kinds)
        self.x = np.zeros(model.n, np.int64)
        self.sums = np.zeros(model.m, np.int64)
        self.brought = np.zeros(model.n, np.int32)
        self.is_hopeless = np.zeros(model.n, np.uint8)

    cdef void try_to_take(self, Py_ssize_t variable, bint only_favoured) noexcept nogil:
        """As many copies as fit if they gain or the relaxation favours them, and else as many as a limit needs."""
        cdef int64_t needed = 0, copies = self.fitting(variable, &needed), gain
        cdef Py_ssize_t k, done = 0, count = 1, other
        if not (self.is_favoured[variable] or self.model.value_at[variable] > 0):
            copies = min(copies, needed)
        if not copies:
            return
        self.add(variable, copies)
        self.brought[0], gain = variable, copies * self.model.value_at[variable]
        cdef bint is_wanted = self.is_favoured[variable] or needed, fits = True
        while fits and done < count:
            for k in range(self.arc_starts[self.brought[done]], self.arc_starts[self.brought[done] + 1]):
                other = self.required[k]
                if not self.x[other]:
                    fits = self.steps < self.most_steps and self.fitting(other, &needed)
                    fits = fits and (self.is_favoured[other] or not only_favoured)
                    if not fits:
                        break
                    self.add(other, 1)
                    self.brought[count] = other
                    count = count + 1
                    gain = gain + self.model.value_at[other]
            done += 1
        if not fits or (gain <= 0 and not is_wanted):
            self.is_hopeless[variable] = not (fits or only_favoured)
            for k in range(count):
                self.add(self.brought[k], -1 if k else -copies)

    cdef int64_t fitting(self, Py_ssize_t variable, int64_t* needed) noexcept nogil:
        """How many more copies the rows allow, requirements aside. `needed` rises to as many as a limit wants."""
        cdef int64_t copies = self.model.upper_at[variable] - self.x[variable], amount, total, low, high, room, lack
        cdef Py_ssize_t k, row
        if self.is_hopeless[variable]:
            return 0
        for k in range(self.column_starts[variable], self.column_starts[variable + 1]):
            row, amount = self.column_rows[k], self.column_amounts[k]
            if not copies:
                break
            self.steps += 1
            if amount and self.kinds[row] != REQUIREMENT:
                total = self.sums[row]
                low = self.model.low_at[row]
                high = self.model.high_at[row]
                if amount > 0:
                    room = min(high, total + amount * copies) - total
                    lack = max(low, total) - total
                else:
                    room = total - max(low, total + amount * copies)
                    lack = total - min(high, total)
                if room < llabs(amount) * copies:
                    copies = max(0, room) // llabs(amount)
                if lack:
                    needed[0] = max(needed[0], (lack - 1) // llabs(amount) + 1)
        return copies

    cdef void add(self, Py_ssize_t variable, int64_t copies) noexcept nogil:
        cdef Py_ssize_t k
        self.x[variable] += copies
        self.steps += 1 + self.column_starts[variable + 1] - self.column_starts[variable]
        for k in range(self.column_starts[variable], self.column_starts[variable + 1]):
            self.sums[self.column_rows[k]] += self.column_amounts[k] * copies
