cimport cython

from secbench.model.independent_set cimport IndependentSet

@cython.final
cdef class Oracle:
    cdef object _is_independent
    cdef public long long calls

    cpdef bint ask(self, list elements) except -1

cdef class OracleSet(IndependentSet):
    cdef Oracle _oracle
    cdef list _members

    cpdef bint can_add(self, int e) except -1
    cpdef add(self, int e)
    cpdef remove(self, int e)
    cpdef circuit(self, int e)
    cpdef int last_on_circuit(self, int e) except -2
    cdef int _displaced(self, int e) except -2
    cdef bint _fits_prefix(self, Py_ssize_t length, int e) except -1
    @cython.locals(spans=Py_ssize_t, middle=Py_ssize_t)
    cdef int _bisect(self, Py_ssize_t fits, int e) except -2
