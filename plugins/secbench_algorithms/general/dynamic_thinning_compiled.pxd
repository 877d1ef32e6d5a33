cimport cython
from libc cimport math

cimport secbench

@cython.final
cdef class Pool:
    cdef object random
    cdef double p
    cdef list elements
    cdef bytearray holds

    cdef add(self, f)
    cdef double wait(self) except? -1
    @cython.locals(i=Py_ssize_t, f=Py_ssize_t)
    cdef Py_ssize_t draw(self) except -1
