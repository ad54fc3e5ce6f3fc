# NumPy arrays from C. A typed memoryview takes ten times as long to set up, which small problems notice.
#
# The first fields of an array and of its dtype are part of NumPy's binary interface, the same in versions 1 and 2. They
# are declared here, as pybind11 does, so that building needs no headers of NumPy's.

from cpython.object cimport PyObject


cdef struct DtypeFields:
    void* scalar_type
    char kind, code, byte_order


cdef struct ArrayFields:
    char* data
    int ndim
    Py_ssize_t* shape
    Py_ssize_t* strides
    PyObject* base
    PyObject* dtype
    int flags


cdef object new_array(Py_ssize_t n, object dtype)
cdef object zeros(Py_ssize_t n, object dtype)
cdef object contiguous(object array, object dtype)
cdef void* data_of(object array) except NULL

cdef object BOOL, INT32, INT64, INDEX, FLOAT64


cdef inline ArrayFields* fields_of(object array) noexcept:
    return <ArrayFields*>(<char*><void*>array + sizeof(PyObject))


cdef inline DtypeFields* dtype_of(object array) noexcept:
    return <DtypeFields*>(<char*>fields_of(array).dtype + sizeof(PyObject))
