cimport cython

from secbench.engine.referee cimport Referee
from secbench.model.optimum cimport optimum_of

cdef double _UNIT, _SLACK
cdef int _BATCHES, _TIME_BINS

@cython.final
cdef class Scorer:
    cdef bint _weights_vary
    cdef int _rank
    cdef int[::1] _place_of
    cdef list _optimum
    cdef long long[::1] _accepted, _arrival_times, _optimum_times, _batch_shares, _squares
    cdef long long[::1] _in_optimum, _place_trials, _place_accepted
    cdef long long _trials, _queries, _queries_max, _queries_trial
    cdef readonly double gained, best

    @cython.locals(element=int, place=int)
    cpdef use_optimum(self, list optimum, double weight)
    @cython.locals(element=int, total=double)
    cpdef list solve(self, Referee referee)
    @cython.locals(arrival=int, element=int, moment=int, half=Py_ssize_t, share=double, hits=double)
    cpdef score(self, Referee referee, long long trial)
    @cython.locals(units=cython.longlong)
    cdef long long _units(self, double share) except *
