cimport cython

from secbench.model.independent_set cimport IndependentSet
from secbench.model.oracle cimport Oracle, OracleSet

@cython.final
cdef class Referee:
    cdef object matroid, rng, coins
    cdef tuple needs
    cdef int n, rank, current
    cdef bint count_queries, rng_is_seeded
    cdef Oracle oracle
    cdef IndependentSet chosen
    cdef const double[::1] weights, place, times
    cdef const int[::1] by_weight, elements
    cdef int[::1] arrival_of
    cdef Py_ssize_t offset
    cdef long long turn
    cdef double time
    cdef readonly int arrived
    cdef readonly list accepted
    cdef readonly object violation, violation_stack

    cpdef begin(self, const int[::1] elements, const double[::1] times, Py_ssize_t offset, coins)
    cdef bint advance(self, double until) except -1
    @cython.locals(arrival=Py_ssize_t)
    cdef int element(self, e, long long turn) except -1
    cdef void check_turn(self, long long turn) except *
    cdef IndependentSet new_set(self)
    cdef foul(self, str message)
