cimport cython

cimport secbench

@cython.final
cdef class SetTree:
    cdef tuple _arguments
    cdef int n, size
    cdef object capacity
    cdef int[::1] around, above, left, right

    cdef _join(self, int node, int left, int right)

cdef class NestedCounts(secbench.IndependentSet):
    cdef SetTree _tree
    cdef int[::1] _room, _last, _first

    cpdef bint can_add(self, int e) except -1
    cpdef add(self, int e)
    cpdef remove(self, int e)
    @cython.locals(node=int)
    cpdef circuit(self, int e)
    cpdef int last_on_circuit(self, int e) except -2
    cpdef add_spare(self, int e)
    cpdef remove_spare(self, int e)
    cpdef int replacement(self, int removed) except -2
    cdef int _full_set(self, int e) except -2
    cdef _change_room(self, int e, int change)
    @cython.locals(a=int, b=int)
    cdef _set_member(self, int node, int last)
    @cython.locals(a=int, b=int, first=int)
    cdef _update_spares(self, int node)
