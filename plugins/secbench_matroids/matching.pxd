cimport cython

cimport secbench

@cython.final
cdef class Bipartite:
    cdef tuple _arguments
    cdef int vertices, queued
    cdef int[::1] start, vertex, queue, previous
    cdef long long[::1] mark
    cdef long long stamp

cdef class Matching(secbench.IndependentSet):
    cdef Bipartite _graph
    cdef int[::1] _owner
    cdef long long[::1] _dead_in
    cdef long long _era

    cpdef bint can_add(self, int e) except -1
    @cython.locals(vertex=int)
    cpdef add(self, int e)
    @cython.locals(i=int)
    cpdef remove(self, int e)
    cpdef circuit(self, int e)
    @cython.locals(i=int, last=int, member=int)
    cpdef int last_on_circuit(self, int e) except -2
    @cython.locals(i=int, done=int, via=int, vertex=int)
    cdef int _free_vertex(self, int e, bint skip_dead) except -2
