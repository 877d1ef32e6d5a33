cimport cython

cimport secbench

cdef class SumSet(secbench.IndependentSet):
    cdef list _parts, _offsets, _sets
    cdef const int[::1] _part_of

    cpdef bint can_add(self, int e) except -1
    cpdef add(self, int e)
    cpdef remove(self, int e)
    cpdef circuit(self, int e)
    cpdef int last_on_circuit(self, int e) except -2
    cpdef add_spare(self, int e)
    cpdef remove_spare(self, int e)
    cpdef int replacement(self, int removed) except -2
    cdef int _first(self, int e) except -1
    @cython.locals(inner=secbench.IndependentSet)
    cdef secbench.IndependentSet _set(self, int e)
