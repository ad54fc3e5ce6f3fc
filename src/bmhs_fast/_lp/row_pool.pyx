"""The rows that a relaxation can draw on, in integers: those of its model, and after them the cuts."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport INT64_MAX
from libc.string cimport memcmp, memcpy

from bmhs_fast._support.compat cimport MIXER


@cython.final
cdef class RowPool:
    def __init__(self, Model model, Memory memory):
        self.model = model
        self.memory = memory
        self.count = model.m
        self.room = model.m + 64
        memory.resize(&self.rows, self.room * sizeof(PoolRow))
        cdef Py_ssize_t number, start
        cdef PoolRow* row
        for number in range(model.m):
            row = &self.rows[number]
            start = model.start_at[number]
            row.variables = model.variable_at + start
            row.amounts = model.amount_at + start
            row.length = model.start_at[number + 1] - start
            row.low = model.low_at[number]
            row.high = model.high_at[number]
            self.measure(row)

    cdef void measure(self, PoolRow* row) noexcept nogil:
        cdef Py_ssize_t k
        cdef int64_t swing
        cdef double squares = 0
        row.least = 0
        row.most = 0
        for k in range(row.length):
            swing = row.amounts[k] * self.model.upper_at[row.variables[k]]
            row.least += min(0, swing)
            row.most += max(0, swing)
            squares += <double>row.amounts[k] * row.amounts[k]
        row.norm = max(1, sqrt(squares))
        row.place = -1
        row.age = 0

    cdef Py_ssize_t add_cut(
        self, const int32_t* variables, const int64_t* amounts, Py_ssize_t length, int64_t high
    ) except -2 nogil:
        """Returns its number, or -1 if it is there already. Its sum must fit in 63 bits, as a model's rows do."""
        cdef uint64_t hash = <uint64_t>high
        cdef Py_ssize_t k, number = self.count
        cdef PoolRow* row
        for k in range(length):
            hash += (<uint64_t>variables[k] + 1) * (<uint64_t>variables[k] * MIXER + <uint64_t>amounts[k]) * MIXER
        for k in range(self.model.m, self.count):
            row = &self.rows[k]
            if row.length == 0:
                number = k
            elif row.hash == hash and row.length == length and row.high == high:
                if memcmp(row.amounts, amounts, length * sizeof(int64_t)) == 0:
                    return -1
        if number == self.room:
            self.room += self.room // 4
            self.memory.resize(&self.rows, self.room * sizeof(PoolRow))
        self.count = max(self.count, number + 1)
        self.cut_count += 1
        row = &self.rows[number]
        self.memory.resize(<void*>&row.amounts, length * (sizeof(int64_t) + sizeof(int32_t)))
        row.variables = <const int32_t*>(row.amounts + length)
        memcpy(<void*>row.amounts, amounts, length * sizeof(int64_t))
        memcpy(<void*>row.variables, variables, length * sizeof(int32_t))
        row.length = length
        row.low = -INT64_MAX
        row.high = high
        row.hash = hash
        row.is_optional = True
        self.measure(row)
        return number

    cdef void delete_cut(self, Py_ssize_t number) noexcept nogil:
        self.memory.release(<void*>&self.rows[number].amounts)
        self.rows[number].length = 0
        self.cut_count -= 1
