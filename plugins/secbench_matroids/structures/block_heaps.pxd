cimport cython

cimport secbench

@cython.final
cdef class Blocks:
    cdef tuple _arguments
    cdef int n, count
    cdef int[::1] block_of, capacity, start
    cdef double[::1] index_order

cdef class BlockHeaps(secbench.IndependentSet):
    cdef Blocks _blocks
    cdef int[::1] _slots, _index_of, _sizes
    cdef double[::1] _depths
    cdef list _waiting

    cpdef bint can_add(self, int e) except -1
    cpdef add(self, int e)
    cpdef remove(self, int e)
    cpdef circuit(self, int e)
    cpdef int last_on_circuit(self, int e) except -2
    cpdef add_spare(self, int e)
    cpdef remove_spare(self, int e)
    cpdef int replacement(self, int removed) except -2
    cdef int last_member(self, int e) except -2
    cdef int first_spare(self, int e) except -2
    cdef int _top(self, int heap) except -2
    cdef int _block(self, int e) except -1
    cdef int _heap(self, int e, int of_spares) except -1
    cdef int _slot(self, int heap, int i) except -1
    cdef _push(self, int heap, int e)
    cdef _pull(self, int heap, int e)
    @cython.locals(top=int, step=int, size=int, child=int, other=int)
    cdef _settle(self, int heap, int i, int e, double depth)
    cdef bint _wins_tie(self, int heap, int a, int b) except -1
    cdef _put(self, int slot, int i, int e, double depth)
