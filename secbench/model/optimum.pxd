cimport cython

from secbench.model.independent_set cimport IndependentSet

@cython.locals(positive=Py_ssize_t)
cpdef list optimum_of(matroid, const double[::1] weights, const int[::1] by_weight, int rank=*)
@cython.locals(members=IndependentSet, place=Py_ssize_t, element=int)
cdef list _scan(matroid, const int[::1] order, Py_ssize_t stop, int rank)
