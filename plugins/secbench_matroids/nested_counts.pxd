cimport cython

cimport secbench

@cython.final
cdef class SetTree:
    cdef tuple _arguments
    cdef int n
    cdef object capacity
    cdef int[::1] innermost, parent, start, end, line, position

cdef class NestedCounts(secbench.IndependentSet):
    cdef SetTree _tree
    cdef int[::1] _room, _members, _slot
    cdef int _size

    cpdef bint can_add(self, int e) except -1
    cpdef add(self, int e)
    cpdef remove(self, int e)
    @cython.locals(i=int, start=int, end=int)
    cpdef circuit(self, int e)
    cdef int _full_set(self, int e) except -2
    cdef _change_room(self, int e, int change)
