"""Making arrays of one dimension through NumPy's table of C functions."""

import sys

import numpy as np

from cpython.pycapsule cimport PyCapsule_GetPointer
from cpython.ref cimport Py_INCREF
from libc.string cimport memset

cimport bmhs_fast._support.references  # no-cython-lint

ctypedef object (*NewFromDescr)(object, object, int, Py_ssize_t*, void*, void*, int, void*)

cdef enum:
    NEW_FROM_DESCR = 94  # its place in the table
    C_CONTIGUOUS = 1  # among an array's flags
    SHORT = 4096  # entries, up to which clearing an array is quicker than asking NumPy for a cleared one

cdef object ndarray = np.ndarray
cdef object core = sys.modules[f"numpy.{'core' if np.__version__.startswith('1.') else '_core'}._multiarray_umath"]
cdef void** table = <void**>PyCapsule_GetPointer(core._ARRAY_API, NULL)
cdef NewFromDescr new_from_descr = <NewFromDescr>table[<int>NEW_FROM_DESCR]

BOOL, INT32, INT64, INDEX, FLOAT64 = [np.dtype(kind) for kind in (bool, np.int32, np.int64, np.intp, np.float64)]


cdef object new_array(Py_ssize_t n, object dtype):
    Py_INCREF(dtype)  # NumPy takes over a reference
    return new_from_descr(ndarray, dtype, 1, &n, NULL, NULL, 0, NULL)


cdef object zeros(Py_ssize_t n, object dtype):
    if not 0 < n <= SHORT:
        return np.zeros(n, dtype)
    array = new_array(n, dtype)
    memset(fields_of(array).data, 0, n * fields_of(array).strides[0])
    return array


cdef object contiguous(object array, object dtype):
    if type(array) is ndarray and fields_of(array).dtype == <PyObject*>dtype and fields_of(array).flags & C_CONTIGUOUS:
        return array
    return np.ascontiguousarray(array, dtype)


cdef void* data_of(object array) except NULL:
    """The caller keeps the array alive."""
    if type(array) is not ndarray or not fields_of(array).flags & C_CONTIGUOUS:
        raise TypeError("a kernel was given no contiguous array; this is a bug in bmhs-fast")
    return fields_of(array).data
