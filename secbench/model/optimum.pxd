cimport cython

from secbench.model.independent_set cimport IndependentSet

@cython.locals(positive=Py_ssize_t)
cpdef list optimum_of(constraint, const double[::1] weights, const int[::1] by_weight, int rank=*)
@cython.locals(n=Py_ssize_t, place=Py_ssize_t, element=int, is_taken=bytearray, copy=cython.double[::1])
cpdef list solved(constraint, const double[::1] weights, const int[::1] by_weight)
@cython.locals(members=IndependentSet, place=Py_ssize_t, element=int)
cdef list _scan(constraint, const int[::1] order, Py_ssize_t stop, int rank)
