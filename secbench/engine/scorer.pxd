cimport cython

from secbench.engine.referee cimport Referee

cdef double _UNIT
cdef int _BATCHES, _TIME_BINS, _TRIALS, _QUERIES, _WEIGHT_SQUARES, _OPTIMUM_SQUARES
cdef int _BATCH_WEIGHTS, _ARRIVAL_TIMES, _ACCEPTED

@cython.final
cdef class Scorer:
    cdef bytearray _optimal
    cdef int _optimum_size
    cdef const double[::1] _shares
    cdef long long[::1] _counts
    cdef long long _queries_max

    @cython.locals(arrival=int, moment=int, half=Py_ssize_t, weight=double, hits=double)
    cpdef score(self, Referee referee, long long trial)
    @cython.locals(units=cython.longlong)
    cdef _add_share(self, Py_ssize_t where, double share)
