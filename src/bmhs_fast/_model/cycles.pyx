"""Variables that require each other in a cycle, as one variable."""

import numpy as np

from bmhs_fast._model.row_kinds import requirement_graph, row_kinds

from libc.stdint cimport int32_t, int64_t

from bmhs_fast._model.model cimport Model


def without_cycles(Model model):
    """The new model, and each old variable's number in it; None if there is no cycle."""
    count, number = strong_components(*requirement_graph(model, row_kinds(model)))
    if count == model.n:
        return None
    values, upper = np.zeros((2, count), np.int64)
    np.add.at(values, number, model.values)
    upper[number] = model.upper
    keys, places = np.unique(model.row_of_entry.astype(np.int64) * count + number[model.variables], return_inverse=True)
    amounts = np.zeros(len(keys), np.int64)
    np.add.at(amounts, places, model.amounts)
    rows, variables = np.divmod(keys[amounts != 0], count)
    changes = {"starts": np.searchsorted(rows, np.arange(model.m + 1)), "amounts": amounts[amounts != 0]}
    return model.replace(values=values, upper=upper, variables=variables, **changes), number


def strong_components(const Py_ssize_t[::1] starts, const int32_t[::1] targets):
    """Tarjan's (1972), without recursion: their number, and each vertex's. SciPy's would take longer to import."""
    cdef Py_ssize_t n = len(starts) - 1, root, vertex, target, depth, open_count = 0, visits = 0, count = 0
    result = np.full(n, -1, np.int64)
    cdef int64_t[::1] component = result, visited_at, earliest, path, unfinished
    cdef Py_ssize_t[::1] next_arc = np.array(starts)
    visited_at, earliest, path, unfinished = np.zeros((4, n + 1), np.int64)
    with nogil:
        for root in range(n):
            path[0], depth = root, -1 if visited_at[root] else 0
            while depth >= 0:
                vertex = path[depth]
                if not visited_at[vertex]:
                    visits += 1
                    visited_at[vertex] = earliest[vertex] = visits
                    unfinished[open_count], open_count = vertex, open_count + 1
                if next_arc[vertex] < starts[vertex + 1]:
                    target = targets[next_arc[vertex]]
                    if not visited_at[target]:  # this arc is looked at again on the way back
                        path[depth + 1], depth = target, depth + 1
                        continue
                    if component[target] < 0:
                        earliest[vertex] = min(earliest[vertex], earliest[target])
                    next_arc[vertex] += 1
                    continue
                if earliest[vertex] == visited_at[vertex]:
                    while component[vertex] < 0:
                        open_count -= 1
                        component[unfinished[open_count]] = count
                    count += 1
                depth -= 1
    return count, result
