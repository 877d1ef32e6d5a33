cimport cython

from secbench.engine.greedy_basis cimport GreedyBasis
from secbench.engine.referee cimport Referee

@cython.final
cdef class Game:
    cdef Referee _referee
    cdef long long _turn

    cpdef list sample(self, double p)
    cdef int _current(self, e) except -1
    @cython.locals(place=Py_ssize_t, arrival=int)
    cdef bint _is_accepted(self, int element) except -1
    cdef list _arrivals_from(self, int first)
    cdef _labelling(self)
    cdef _require(self, str need)
