cimport cython

cimport secbench

cdef int _BASIC, _SPARE, _IDLE, _MEMBER
cdef double _KEY_SCALE

cdef class DualSet(secbench.IndependentSet):
    cdef object _of, _basis
    cdef secbench.IndependentSet _inner
    cdef int _n
    cdef bint _is_started
    cdef bytearray _role
    cdef double[::1] _inner_keys

    cpdef bint can_add(self, int e) except -1
    cpdef add(self, int e)
    cpdef remove(self, int e)
    cpdef circuit(self, int e)
    @cython.locals(fits=bint)
    cpdef int last_on_circuit(self, int e) except -2
    cpdef add_spare(self, int e)
    cpdef remove_spare(self, int e)
    cpdef int replacement(self, int removed) except -2
    @cython.locals(e=int)
    cdef _start(self)
    cdef _change_role(self, int e, int role)
    cdef _place(self, int e, int role)
