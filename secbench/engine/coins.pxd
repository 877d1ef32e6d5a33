cimport cython

@cython.final
cdef class Coins:
    cdef readonly object rng
    cdef object _group
    cdef bint _side_by_side
    cdef unsigned int[::1] _live, _states

    @cython.locals(live=cython.uint[::1], states=cython.uint[::1], i=Py_ssize_t, lane=Py_ssize_t)
    cpdef seed(self, seed)
    @cython.locals(states=cython.uint[::1], key=cython.uint[::1], i=Py_ssize_t, j=Py_ssize_t)
    @cython.locals(lane=Py_ssize_t, added=cython.uint, is_lowest=cython.uint)
    @cython.locals(last=cython.uint, mixed=cython.uint, mask=cython.uint, s=object)
    cdef _prepare(self, first)

@cython.locals(lane=Py_ssize_t)
cdef Py_ssize_t _next_word(unsigned int[::1] states, Py_ssize_t i) noexcept
