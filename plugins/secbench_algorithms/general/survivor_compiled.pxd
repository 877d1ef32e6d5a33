cimport cython
from libc cimport math

cimport secbench

@cython.final
cdef class Link:
    cdef double level
    cdef secbench.GreedyBasis right

@cython.final
cdef class Clocks:
    cdef object game, rng
    cdef double p
    cdef list x, arrived
    cdef set accepted
    cdef secbench.GreedyBasis greedy
    cdef tuple next_drop

    @cython.locals(low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t)
    cdef Py_ssize_t count_heavier(self, e) except -1
    cdef double g(self, double u) except? -1
    cdef meet(self, e, double t)
    cdef run_until(self, double t)
    @cython.locals(least=double, clock=double)
    cdef tuple earliest_unaccepted(self)
    @cython.locals(link=Link, links=list, chain=tuple, changed=bint)
    @cython.locals(u=double, hi=double, lo=double, reach=double)
    cdef bint lift(self, e, double horizon) except -1
    @cython.locals(link=Link, links=list, chain=tuple, changed=bint)
    @cython.locals(u=double, u_left=double, hi=double, lo=double, reach=double)
    cdef drop(self, e, double horizon)
    @cython.locals(v=double)
    cdef double redraw(self, f, double lo, double hi) except? -1
    cdef secbench.GreedyBasis schedule(self, present)
    cdef double span(self, secbench.GreedyBasis schedule, f, double horizon) except? -1

cdef split(
    list links, Link link, secbench.GreedyBasis source, f,
    double clock, double left_level, double right_level,
)
