cimport cython

from secbench.engine.coins cimport Coins
from secbench.model.independent_set cimport IndependentSet
from secbench.model.optimum cimport solved
from secbench.model.oracle cimport Oracle, OracleSet

@cython.final
cdef class Referee:
    cdef object matroid, coins, labelling
    cdef public dict advice, recorded
    cdef public object features
    cdef long long counted_turn
    cdef int counted
    cdef int[::1] counts
    cdef public tuple records
    cdef public int record_checks
    cdef Py_ssize_t recorded_size
    cdef readonly bint has_told
    cdef tuple needs, marked
    cdef readonly bint has_tossed
    cdef int n, rank, current, batch_start, batch_count
    cdef bint has_batches
    cdef const int[::1] batch_of
    cdef dict solutions
    cdef bint count_queries, rng_is_seeded
    cdef Oracle oracle
    cdef Coins tosser
    cdef IndependentSet chosen
    cdef const double[::1] weights, true_weights, place, times
    cdef const int[::1] by_weight, elements
    cdef int[::1] arrival_of, scratch
    cdef Py_ssize_t offset
    cdef long long turn
    cdef double time
    cdef readonly int arrived
    cdef readonly list accepted
    cdef readonly object violation, violation_stack

    cpdef reweigh(self, const double[::1] weights, const int[::1] by_weight)
    @cython.locals(places=cython.double[::1], place=int)
    cpdef observe(self, const double[::1] weights, const int[::1] by_weight)
    @cython.locals(node=int, heavier=int)
    cdef int heavier_arrivals(self, int element) except -1
    cpdef begin(self, const int[::1] elements, const double[::1] times, Py_ssize_t offset, coins)
    cpdef begin_next(self, Py_ssize_t offset, coins)
    @cython.locals(arrival=int, position=Py_ssize_t, element=int, other=int)
    cpdef bint advance(self, double until) except -1
    @cython.locals(masked=cython.double[::1], element=int, best=list)
    cdef list best_among(self, arrivals, long long turn)
    @cython.locals(arrival=Py_ssize_t)
    cdef int element(self, e, long long turn) except -1
    @cython.locals(arrival=Py_ssize_t)
    cdef int _checked_element(self, e, long long turn) except -1
    cdef _converted(self, e)
    cdef record(self, name, value, time, long long turn)
    cdef _recorded_set(self, name, value, double time, long long turn)
    cdef inline shown(self, int arrival)
    @cython.locals(arrival=int)
    cpdef list accepted_elements(self)
    cpdef void check_turn(self, long long turn) except *
    cpdef require_matroid(self, str wanted)
    cdef IndependentSet new_set(self)
    cpdef foul(self, str message)
