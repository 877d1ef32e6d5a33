cimport cython

cimport secbench

cdef class DenseTableau(secbench.IndependentSet):
    cdef const int[::1] _start, _row, _value
    cdef int _rows
    cdef long long _prime
    cdef long long[::1] _matrix, _image
    cdef int[::1] _owner

    cpdef bint can_add(self, int e) except -1
    @cython.locals(rows=int, pivot=int, i=int, j=int)
    cpdef add(self, int e)
    @cython.locals(i=int)
    cpdef remove(self, int e)
    cpdef circuit(self, int e)
    @cython.locals(i=int)
    cdef int _free_row(self, int e) except -2
    @cython.locals(total=cython.longlong, k=int)
    cdef long long _entry(self, int i, int e) except -1

cdef class SparseTableau(secbench.IndependentSet):
    cdef list _columns
    cdef object _prime, _scale
    cdef dict _changed, _owner, _row_of, _last_image
    cdef int _imaged

    cpdef bint can_add(self, int e) except -1
    cpdef add(self, int e)
    cpdef remove(self, int e)
    cpdef circuit(self, int e)
    cdef _pivot_modulo(self, dict image, object pivot)
    cdef _pivot_exactly(self, dict image, object pivot)
    cdef dict _image(self, int e)
