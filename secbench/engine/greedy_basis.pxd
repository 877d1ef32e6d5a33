cimport cython

from secbench.engine.referee cimport Referee
from secbench.model.independent_set cimport IndependentSet

cdef int _OUTSIDE, _SPARE, _MEMBER

@cython.final
cdef class GreedyBasis:
    cdef Referee _referee
    cdef IndependentSet _set
    cdef long long _turn
    cdef bint _own_order
    cdef bytearray _state
    cdef double[::1] _keys
    cdef double _last_place
    cdef int _size, _full_size, _displacing, _displaced, _probed, _last, _replaced, _replacing

    cpdef bint improves(self, e, key=*) except -1
    cpdef partner(self, e, key=*)
    cpdef bint add(self, e, key=*) except -1
    cpdef remove(self, e)
    cpdef last_on_circuit(self, e)
    cpdef double key(self, e) except? -1
    @cython.locals(twin=GreedyBasis)
    cpdef GreedyBasis copy(self)
    cdef _start(self, Referee referee, bint own_order)
    @cython.locals(waiting=int, found=int, place=int, element=int)
    cdef _fill(self, elements)
    @cython.locals(value=double)
    cdef inline int _keyed(self, e, key) except -1
    cdef int _inside(self, e) except -1
    cdef _arrival(self, int element)
    cdef inline int _displaced_by(self, int element) except -2
    cdef _enter(self, int element)
    cdef _leave(self, int element)
    cdef inline _park(self, int element)
