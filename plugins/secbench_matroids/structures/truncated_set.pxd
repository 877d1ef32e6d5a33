cimport cython

cimport secbench
from secbench_matroids.structures.block_heaps cimport BlockHeaps, Blocks

cdef class TruncatedSet(secbench.IndependentSet):
    cdef secbench.IndependentSet _inner
    cdef BlockHeaps _uniform, _early
    cdef bint _is_started

    cpdef bint can_add(self, int e) except -1
    cpdef add(self, int e)
    cpdef remove(self, int e)
    cpdef circuit(self, int e)
    cpdef int last_on_circuit(self, int e) except -2
    @cython.locals(last=int)
    cpdef add_spare(self, int e)
    cpdef remove_spare(self, int e)
    @cython.locals(first=int)
    cpdef int replacement(self, int removed) except -2
    cdef _start(self)
    cdef bint _is_late(self, int e) except -1
    cdef _add_early(self, int e)
    cdef _remove_early(self, int e)
