from bmhs_fast._input.column cimport Column


cdef class InstanceData:
    cdef readonly Py_ssize_t n, m
    cdef readonly Column value_column, copies
    cdef readonly tuple weight_columns, capacities, knapsack_capacities, rules, rule_rows, names, constraint_names
    cdef readonly tuple terms  # what rules add to the value
    cdef readonly object sparse_weights, objective, iterations
    cdef readonly object item_labels  # the pandas index that the items came with, or None
    cdef readonly bint minimize, has_flat_weights, has_quantity, is_plain
    cdef public object formulation
    cdef object lookup, weight_arrays  # made on first use

    cdef int read(self, values, weights, capacity, quantity, knapsacks, rules, minimize, names, headings) except -1
    cdef object read_weights(self, weights, capacity)
    cdef int read_rules(self, dict indexes) except -1
    cpdef object per_constraint(self, tuple numbers)
