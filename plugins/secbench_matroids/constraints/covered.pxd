cimport cython

cimport secbench

cdef class Covered(secbench.IndependentSet):
    cdef const int[::1] _ends
    cdef bytearray _is_covered

    @cython.locals(u=int, v=int)
    cpdef bint can_add(self, int e) except -1
    cpdef add(self, int e)
    cpdef remove(self, int e)
