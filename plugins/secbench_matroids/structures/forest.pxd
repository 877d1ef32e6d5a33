cimport cython

cimport secbench

cdef double _NEVER
cdef object _UNSET, _ZERO

@cython.final
cdef class Graph:
    cdef tuple _arguments
    cdef int vertices, edges
    cdef int[::1] ends, start, incident, queue, last_below
    cdef long long[::1] mark
    cdef long long stamp
    cdef double[::1] index_order

    @cython.locals(end=int, vertex=int)
    cdef _index(self)

cdef class Forest(secbench.IndependentSet):
    cdef Graph _graph
    cdef int[::1] _parent, _parent_edge, _leader, _first_child, _next_sibling, _previous_sibling
    cdef double[::1] _parent_key
    cdef bytearray _is_spare
    cdef int _cut_off
    cdef bint _only_grew, _is_listed

    cpdef bint can_add(self, int e) except -1
    @cython.locals(u=int, v=int, a=int, b=int, above=int, edge=int)
    cpdef add(self, int e)
    cpdef remove(self, int e)
    cpdef circuit(self, int e)
    @cython.locals(last=int, other_last=int, greatest=double, other_greatest=double)
    cpdef int last_on_circuit(self, int e) except -2
    cpdef add_spare(self, int e)
    cpdef remove_spare(self, int e)
    @cython.locals(front=int, front_end=int, front_work=int, back=int, back_end=int, back_work=int)
    cpdef int replacement(self, int removed) except -2
    @cython.final
    cdef inline int _degree(self, int vertex) except -1
    @cython.final
    cdef inline int _explore(self, int vertex, int end, int step) except -2
    @cython.locals(unset=cython.int[::1])
    cdef _allocate(self)
    @cython.locals(unset=cython.int[::1])
    cdef _list_children(self)
    @cython.final
    cdef inline _hang(self, int vertex, int parent, int e)
    @cython.final
    cdef inline _unhang(self, int vertex)
    @cython.locals(first=int, hopeful=int, least=double, following=int, place=int, edge=int)
    cdef int _first_leaving(self, int low, int high, int degrees, int removed) except -2
    @cython.final
    cdef inline int _find(self, int vertex) except -1
