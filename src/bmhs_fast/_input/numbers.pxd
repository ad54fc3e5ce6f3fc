from libc.stdint cimport int64_t

cimport bmhs_fast._support.references  # no-cython-lint

cpdef object as_number(object number, object where)
cpdef bint is_sequence(object data) except -1
cpdef tuple as_ratio(object number)
cpdef bint is_typed(double number) except -1
cdef int places_of(const double* floats, Py_ssize_t n, bint of_any_size) noexcept nogil
cdef int64_t in_places(double number, int places) noexcept nogil
cdef void restore_decimals(double* floats, Py_ssize_t n, Py_ssize_t stored_bytes) noexcept nogil
cdef object power_of_ten(int places)
