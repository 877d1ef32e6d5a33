cimport cython

cimport secbench

cdef int _OUTSIDE, _SPARE

@cython.final
cdef class Bipartite:
    cdef tuple _arguments
    cdef int n, vertices, queued
    cdef int[::1] start, vertex, first, element, queue, previous
    cdef long long[::1] mark
    cdef long long stamp

    @cython.locals(i=int, v=int, e=int)
    cdef _index(self)

cdef class Matching(secbench.IndependentSet):
    cdef Bipartite _graph
    cdef int[::1] _owner, _matched
    cdef int _freed
    cdef long long[::1] _dead_in
    cdef long long _era

    cpdef bint can_add(self, int e) except -1
    @cython.locals(vertex=int)
    cpdef add(self, int e)
    cpdef remove(self, int e)
    cpdef circuit(self, int e)
    @cython.locals(i=int, last=int, member=int)
    cpdef int last_on_circuit(self, int e) except -2
    cpdef add_spare(self, int e)
    cpdef remove_spare(self, int e)
    @cython.locals(i=int, e=int, vertex=int, first=int, done=int, queued=int)
    cpdef int replacement(self, int removed) except -2
    @cython.locals(place=int, e=int)
    cdef int _first_fitting(self, int removed) except -2
    cdef _match(self, int e, int vertex)
    @cython.locals(i=int, done=int, via=int, vertex=int)
    cdef int _free_vertex(self, int e, bint skip_dead) except -2
