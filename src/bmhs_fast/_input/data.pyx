"""A problem as the caller states it, checked and copied. Every call starts from one of these."""

from collections.abc import Mapping

import numpy as np

from bmhs_fast._input.frames import check_constraint_labels
from bmhs_fast._input.items import Items
from bmhs_fast._input.labels import check_item_labels, item_texts, with_the_name
from bmhs_fast._input.sequences import MAX_ITEMS, as_list, as_sequence
from bmhs_fast._input.weights import MAX_CONSTRAINTS, SparseRows, check_orientation, check_size, unpacked
from bmhs_fast._support.checks import brief, spelled_out
from bmhs_fast._support.errors import InputTypeError, InputValueError, blamed

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, floor
from libc.stdint cimport INT64_MAX

from bmhs_fast._input.column cimport WHOLE, column_of, new_column, plain_column, read_column, rough
from bmhs_fast._input.numbers cimport as_number, is_sequence

cdef object ndarray = np.ndarray
cdef Py_ssize_t ALWAYS_ALLOWED = min(MAX_ITEMS, MAX_CONSTRAINTS) // 10  # of both, so that most calls need not ask


cdef class InstanceData:
    """`Instance` documents the arguments. With an `objective`, the values are all 0."""

    def __init__(
        self, values, weights, capacity, names=None, quantity=None, knapsacks=None, rules=None, minimize=False,
        constraint_names=None, objective=None, iterations=None,
    ):
        self.objective, self.iterations = objective, iterations
        self.read(values, weights, capacity, quantity, knapsacks, rules, minimize, names, constraint_names)

    @classmethod
    def labelled(cls, item_labels, /, *arguments, **keywords):
        """One whose items had these labels before they became the arguments' plain arrays."""
        cdef InstanceData instance = cls.__new__(cls)
        instance.item_labels = item_labels
        instance.__init__(*arguments, **keywords)
        return instance

    cdef int read(self, values, weights, capacity, quantity, knapsacks, rules, minimize, names, headings) except -1:
        cdef dict indexes = None  # of the pandas objects among the arguments
        cdef str argument = "rules"  # the one that is being read
        try:
            self.rules = () if rules is None else checked_rules(rules)
            argument = "minimize"
            self.minimize = checked_sense(minimize)
            argument = "weights" if weights is None else "capacity"
            check_given(weights, capacity, knapsacks, self.objective is not None or len(self.rules))

            argument = "values"
            indexes = note_index(None, "values", values)
            self.value_column = plain_column(values, False)
            if self.value_column is None:
                listed = as_sequence(values, "values")
                self.value_column = read_column(listed, "values")
                values = listed if indexes is None else values
            self.n = self.value_column.n

            argument = "weights"
            row_labels = frame_headings = None
            if not (weights is None or is_builtin(weights) or is_series(weights)):
                weights, item_labels, row_labels, frame_headings = unpacked(weights, values, capacity, knapsacks, names)
                if item_labels is not None:
                    indexes = (indexes or {}) | {"weights": item_labels}
            indexes = note_index(indexes, "weights", weights)
            given = self.read_weights(weights, capacity)
            if given is not None and given and not self.has_flat_weights and is_series(given[0]):
                row_labels = [getattr(row, "name", None) for row in given]
                for number, row in enumerate(given):
                    indexes = note_index(indexes, f"weights[{number}]", row)

            argument = "names"
            if names is not None:
                self.names = as_texts(names, "names", self.n, "items")
                indexes = note_index(indexes, "names", names)
            argument = "constraint_names"
            if headings is not None or frame_headings is not None:
                chosen = frame_headings if headings is None else headings
                self.constraint_names = as_texts(chosen, "constraint_names", self.m, "constraints")
            if self.item_labels is not None and len(self.item_labels) == self.n:
                indexes = {"the instance's index": self.item_labels} | (indexes or {})
            self.item_labels = None if indexes is None else next(iter(indexes.values()))

            argument = "quantity"
            if quantity is not None:
                self.has_quantity, self.copies = True, read_copies(quantity, self)
                indexes = note_index(indexes, "quantity", quantity)

            argument = "capacity" if knapsacks is None else "knapsacks"
            if self.m > 1 and (row_labels is not None or headings is not None):
                given_names = None if headings is None else self.constraint_names
                check_constraint_labels(row_labels, given_names, capacity, knapsacks)
            self.capacities = (
                (INFINITY,) * self.m if capacity is None else checked_capacities(capacity, self.m, "capacity")
            )
            if knapsacks is not None:
                self.knapsack_capacities = checked_knapsacks(knapsacks, self.m)

            argument = "rules"
            self.read_rules(indexes)
        except (ValueError, TypeError) as error:
            raise with_the_name(blamed(error, argument), names, indexes) from None
        self.is_plain = not (
            self.rules or self.minimize or self.copies is not None or knapsacks is not None
            or self.objective is not None or self.sparse_weights is not None
        )
        return 0

    cdef object read_weights(self, weights, capacity):
        """Returns the rows as they were given, if there are several."""
        cdef Column column = plain_column(weights, False)
        cdef Py_ssize_t row
        if column is not None:
            self.has_flat_weights, self.m = True, 1
            self.weight_columns = (checked_row(self, column, 0),)
            return None
        if not is_builtin(weights) and isinstance(weights, SparseRows):
            self.sparse_weights = weights
            self.m = len(weights)
            self.weight_columns = ()
            return None
        cdef list columns = []
        given = ()
        if weights is not None:
            self.has_flat_weights = is_flat(weights)
            if not self.has_flat_weights and len(weights) > ALWAYS_ALLOWED:
                check_size(self.n, len(weights))
            given = (weights,) if self.has_flat_weights else list(weights)
        self.m = len(given)
        if max(self.n, self.m) > ALWAYS_ALLOWED:
            check_size(self.n, self.m)
        if self.m == self.n > 0 and not self.has_flat_weights:
            check_orientation(given, capacity)
        for row in range(self.m):
            column = plain_column(given[row], False)
            if column is None:
                column = read_column(given[row], row_name(self, row))
            columns.append(checked_row(self, column, row))
            PyErr_CheckSignals()
        self.weight_columns = tuple(columns)
        return given

    cdef int read_rules(self, dict indexes) except -1:
        if self.rules or (indexes is not None and (self.names is not None or have_other_indexes(indexes))):
            check_item_labels(indexes or {}, self.names, self.rules, self.item_labels)
        self.rule_rows = tuple([rule.as_rows(self.items) for rule in self.rules]) if self.rules else ()
        self.terms = ()
        if self.rules:
            terms = [rule.term(rows, self.items) for rule, rows in zip(self.rules, self.rule_rows)]
            self.terms = tuple([term for term in terms if term is not None])
        if self.terms and self.objective is not None:
            raise ValueError("a function gives the whole value, so it takes no Bonus and no penalty; add them in it")
        return 0

    @property
    def values(self):
        return self.value_column.array

    @property
    def rows(self):
        if self.sparse_weights is not None:
            return self.sparse_weights
        if self.weight_arrays is None:
            self.weight_arrays = tuple([column.array for column in self.weight_columns])
        return self.weight_arrays

    @property
    def items(self):
        if self.lookup is None:
            self.lookup = Items(self.n, self.names)
        return self.lookup

    @property
    def quantity(self):
        """The copies of each item, or None for one of each."""
        if self.copies is None:
            return None
        unlimited = self.copies.array == INT64_MAX
        if not unlimited.any():
            return self.copies.array
        copies = self.copies.array.astype(float if self.copies.array[~unlimited].max(initial=0) < 2**53 else object)
        copies[unlimited] = INFINITY
        copies.setflags(False)
        return copies

    @property
    def knapsacks(self):
        """The capacity of each knapsack: a number, or a tuple if the weights were given as rows."""
        if self.knapsack_capacities is None or not self.has_flat_weights:
            return self.knapsack_capacities
        return tuple([one[0] for one in self.knapsack_capacities])

    @property
    def extras(self):
        """The keywords that make it more than the 0-1 problem."""
        extras = {"quantity": self.quantity, "knapsacks": self.knapsacks, "rules": self.rules or None}
        return {key: one for key, one in (extras | {"minimize": self.minimize or None}).items() if one is not None}

    @property
    def arguments(self):
        """Those that make it again, but for an objective."""
        weights = self.rows[0] if self.has_flat_weights else self.rows if self.m else np.zeros((0, self.n), np.int64)
        capacity = None if self.knapsack_capacities else self.capacities
        labels = {"names": self.names, "constraint_names": self.constraint_names, "iterations": self.iterations}
        return {"values": self.values, "weights": weights, "capacity": capacity} | labels | self.extras

    cpdef object per_constraint(self, tuple numbers):
        """One number, or an array if the weights were given as rows."""
        if self.has_flat_weights:
            return numbers[0]
        array = np.array(numbers)
        if any([isinstance(number, int) and number > 2**53 for number in numbers]) and array.dtype == np.float64:
            array = np.array(numbers, object)
        array.setflags(False)
        return array


cdef inline bint is_builtin(data) noexcept:
    return type(data) is ndarray or type(data) is list or type(data) is tuple


cdef inline bint is_series(data) except -1:
    if is_builtin(data) or isinstance(data, (int, float)):  # a missing attribute is slow to ask for
        return False
    return hasattr(type(data), "iloc") and data.ndim == 1


cdef bint is_flat(weights) except -1:
    if type(weights) is ndarray:
        if weights.ndim == 0:
            as_sequence(weights, "weights")
        if weights.ndim > 1 or not weights.dtype.hasobject:
            return weights.ndim == 1
    elif is_series(weights):
        weights = weights.values
    return len(weights) == 0 or not is_sequence(weights[0])


cdef str row_name(InstanceData data, Py_ssize_t row):
    return "weights" if data.has_flat_weights else f"weights[{row}]"


cdef Column checked_row(InstanceData data, Column column, Py_ssize_t row):
    if column.n != data.n:
        raise ValueError(f"values and {row_name(data, row)} differ in length: {data.n} and {column.n} items")
    if has_negative(column):
        item = np.argmax(column.array < 0)
        weight = spelled_out(column.array[item])
        raise InputValueError(f"{row_name(data, row)}[{item}] is negative ({weight})").at("weights", item)
    return column


cdef bint has_negative(Column column) noexcept:
    cdef Py_ssize_t k
    cdef long long signs = 0
    if column.kind == WHOLE:
        for k in range(column.n):
            signs |= column.whole[k]
    else:
        for k in range(column.n):
            signs |= -(column.floats[k] < 0)
    return signs < 0


cdef dict note_index(dict indexes, str name, data):
    if data is not None and is_series(data):
        indexes = {} if indexes is None else indexes
        indexes[name] = data.index
    return indexes


cdef bint have_other_indexes(dict indexes) except -1:
    """Columns of one frame share theirs, or have views of it."""
    first = next(iter(indexes.values()))
    return not all([index is first or (hasattr(index, "is_") and index.is_(first)) for index in indexes.values()])


cdef bint checked_sense(minimize) except -1:
    if not (minimize is False or minimize is True or isinstance(minimize, np.bool_)):
        raise TypeError(f"minimize must be True or False, not {brief(minimize)}")
    return minimize


cdef int check_given(weights, capacity, knapsacks, bint stands_alone) except -1:
    if capacity is not None and knapsacks is not None:
        raise TypeError("give capacity or knapsacks, not both; a Total can limit the weight of all knapsacks together")
    cdef bint limited = capacity is not None or knapsacks is not None
    if (weights is not None) != limited or not (limited or stands_alone):
        raise TypeError("a problem needs weights with a capacity or knapsacks, or else rules")
    return 0


cpdef tuple checked_rules(rules, str name="rules"):
    listed = () if rules is None else as_rules(rules, name) if is_sequence(rules) else (rules,)
    for index, rule in enumerate(listed):
        if not hasattr(type(rule), "as_rows"):
            raise InputTypeError(f"{name}[{index}] must be a rule such as Count(at_most=3), not {brief(rule)}").at(name)
    return listed


cdef inline tuple as_rules(rules, str name):
    return tuple(rules if type(rules) is list or type(rules) is tuple else as_list(rules, name))


cdef tuple checked_capacities(capacity, Py_ssize_t constraints, str name):
    if constraints == 1 and type(capacity) is int and capacity >= 0:
        return (capacity,)
    cdef bint several = is_sequence(capacity)
    cdef list capacities = []
    given = (capacity,) if not several else capacity if is_builtin(capacity) else as_sequence(capacity, name)
    if len(given) != constraints:
        raise ValueError(f"{name} has {len(given)} number(s), but weights has {constraints} row(s)")
    for entry in given:
        if type(entry) is not int or entry < 0:
            where = f"{name}[{len(capacities)}]" if several else name
            entry = as_number(entry, where)
            if entry < 0:
                raise ValueError(f"{where} is negative ({spelled_out(entry)})")
        capacities.append(entry)
    return tuple(capacities)


cdef tuple checked_knapsacks(knapsacks, Py_ssize_t constraints):
    if not is_sequence(knapsacks):
        raise TypeError(f"knapsacks must be a sequence with the capacity of each, not {brief(knapsacks)}")
    listed = as_sequence(knapsacks, "knapsacks")
    if not len(listed) or not constraints:
        raise ValueError("knapsacks is empty" if constraints else "knapsacks need weights")
    return tuple([checked_capacities(one, constraints, f"knapsacks[{index}]") for index, one in enumerate(listed)])


cpdef tuple as_texts(labels, str name, Py_ssize_t count, str what):
    if not is_sequence(labels):
        raise InputTypeError(f"{name} must be a sequence of strings, not {type(labels).__name__}").at(name)
    listed = labels if type(labels) is list or type(labels) is tuple else as_list(labels, name)
    cdef tuple texts
    try:
        texts = tuple([label if type(label) is str else str(label) for label in listed])
    except (RecursionError, ValueError) as error:
        raise InputValueError(f"{name} has an entry that cannot be written as text: {error}").at(name) from None
    if len(texts) != count:
        raise InputValueError(f"{name} has {len(texts)} entries for {count} {what}").at(name)
    return texts


cdef Column read_copies(quantity, InstanceData data):
    """With `UNLIMITED` for infinity. None for one of each."""
    cdef bint several = is_sequence(quantity), all_one = True
    cdef Column given = plain_column(quantity if several else [quantity], True), copies = new_column(WHOLE, data.n)
    cdef Py_ssize_t k
    cdef double number
    if given is not None:
        for k in range(given.n):
            number = rough(given, k)
            if number < 0 or number != floor(number) or 2.0**53 <= number < INFINITY:
                given = None
                break
    if given is None and isinstance(quantity, Mapping):
        quantity = Items(data.n, item_texts(data.names, data.item_labels)).in_order(quantity, "quantity", 1)
    if given is None or (several and given.n != data.n):
        given = column_of(data.items.quantities(quantity))
    for k in range(data.n):
        if given.kind == WHOLE:
            copies.whole[k] = given.whole[k if several else 0]
        else:
            number = given.floats[k if several else 0]
            copies.whole[k] = INT64_MAX if number == INFINITY else <long long>number
        all_one &= copies.whole[k] == 1
    return None if all_one else copies
