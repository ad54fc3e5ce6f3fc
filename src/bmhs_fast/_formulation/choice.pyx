"""The one place that derives the integer problem from the caller's."""

import numpy as np

from bmhs_fast._input.items import UNLIMITED
from bmhs_fast._input.numbers import as_fraction

from bmhs_fast._formulation.packing cimport packing_of
from bmhs_fast._input.column cimport Column, column_of

cdef object encode = None


cpdef object formulate(InstanceData instance):
    """A `Packing` where capacities are all there is to it, since most engines are for that; else an `Encoding`.

    Either has the integer `problem`, its `units`, and `counts` and `variables` to turn selections back and forth.
    """
    global encode
    if instance.formulation is None and (instance.is_plain or is_bounded_knapsack(instance)):
        instance.formulation = packed(instance, instance.copies)
        if instance.formulation is None and (fewer := without_dominated_copies(instance)) is not None:
            instance.formulation = packed(instance, fewer)
    if instance.formulation is None:
        if encode is None:  # late for start-up time, and only once, since an import statement takes microseconds
            from bmhs_fast._formulation.encoding import encode
        instance.formulation = encode(instance)
    return instance.formulation


cdef object packed(InstanceData instance, Column copies):
    return packing_of(instance.value_column, instance.weight_columns, instance.capacities, copies)


cdef Column without_dominated_copies(InstanceData instance):
    """For whole numbers whose sums would overflow. If the item of the best ratio is unlimited, some of its copies can
    take the place of as many copies of any other item as it weighs."""
    values = instance.values.tolist()
    weights = instance.rows[0].tolist()
    if instance.rows[0].dtype != np.int64 or 0 in weights:
        return None
    best = max([(as_fraction(value) / weight, item) for item, (value, weight) in enumerate(zip(values, weights))])[1]
    copies = np.minimum(instance.copies.array, weights[best] - 1)
    copies[best] = UNLIMITED
    return column_of(copies) if instance.copies.array[best] == UNLIMITED else None


cdef bint is_bounded_knapsack(InstanceData instance) except -1:
    """Copies under one capacity."""
    has_more = instance.rules or instance.minimize or instance.knapsack_capacities or instance.objective is not None
    return len(instance.weight_columns) == 1 and not has_more
