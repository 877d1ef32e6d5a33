cimport cython

cdef class IndependentSet:
    cdef list _spares
    cdef bint _ordered
    cdef IndependentSet _reverse_of
    cdef int _offset
    cdef const double[::1] _ties
    cdef readonly const double[::1] scan_keys
    cdef readonly const int[::1] scan_order

    cpdef bint can_add(self, int e) except -1
    cpdef add(self, int e)
    cpdef remove(self, int e)
    cpdef circuit(self, int e)
    cpdef bint before(self, int a, int b) except -1
    cpdef share_order(self, IndependentSet inner, int start=*, int stop=*)
    @cython.locals(order=IndependentSet)
    cpdef share_reverse_order(self, IndependentSet inner, const double[::1] keys)
    @cython.locals(member=int, last=int)
    cpdef int last_on_circuit(self, int e) except -2
    cpdef add_spare(self, int e)
    cpdef remove_spare(self, int e)
    cpdef int replacement(self, int removed) except -2
    cdef _use_order(self, const double[::1] keys, const double[::1] ties)
    cdef int _displaced(self, int e) except -2
    @cython.locals(low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t)
    cdef Py_ssize_t _count_before(self, list ordered, int e) except -1
