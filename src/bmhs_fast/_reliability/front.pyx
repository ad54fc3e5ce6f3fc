"""Which options no better one makes needless."""

import numpy as np


def unbeaten_rows(const double[:, ::1] needs):
    """Those for which no earlier row needs as little, or less, of everything."""
    found = np.zeros(needs.shape[0], np.intp)
    cdef Py_ssize_t[::1] kept = found
    cdef Py_ssize_t row, rival, column, count = 0
    with nogil:
        for row in range(needs.shape[0]):
            for rival in range(count - 1, -1, -1):  # the latest are the most alike
                for column in range(needs.shape[1]):
                    if needs[kept[rival], column] > needs[row, column]:
                        break
                else:
                    break
            else:
                kept[count] = row
                count += 1
    return found[:count]
