cimport cython

cdef double _WIDEST_RANGE

@cython.final
cdef class Assignment:
    cdef tuple _arguments
    cdef object _blank
    cdef int[::1] _rows, _columns
    cdef int _n, _height, _width

    @cython.locals(
        scratch=cython.int[::1], costs=cython.double[:, ::1], matched_rows=list,
        matched_columns=list, lightest=double, heaviest=double, row_at=int, column_at=int,
        partner=int, height=int, width=int, live=int, e=int, i=int, j=int, k=int,
    )
    cpdef solve(self, const double[::1] weights, int too_few)
