cimport cython

from secbench.engine.greedy_basis cimport GreedyBasis
from secbench.engine.referee cimport Referee

@cython.final
cdef class Game:
    cdef Referee _referee
    cdef long long _turn

    cpdef list sample(self, double p)
    cdef int _current(self, e) except -1
    cdef bint _is_accepted(self) except -1
    cdef _labelling(self)
    cdef _require(self, str need)
