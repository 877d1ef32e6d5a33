cimport cython

cdef double _WIDEST_RANGE

@cython.final
cdef class Assignment:
    cdef tuple _arguments
    cdef int[::1] _rows, _columns
    cdef int _n, _height, _width

    @cython.locals(
        row_at=cython.int[::1], column_at=cython.int[::1], partner=cython.int[::1],
        costs=cython.double[:, ::1], matched_rows=cython.Py_ssize_t[::1],
        matched_columns=cython.Py_ssize_t[::1], lightest=double, heaviest=double,
        height=int, width=int, live=int, e=int, i=int, j=int, k=Py_ssize_t,
    )
    cpdef solve(self, const double[::1] weights, int too_few)
