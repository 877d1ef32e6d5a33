cimport cython

cimport secbench

cdef unsigned long long _ONE
cdef bytes _EXPONENT

cdef class BinaryTableau(secbench.IndependentSet):
    cdef const int[::1] _start, _row
    cdef int _words, _used, _imaged
    cdef int[::1] _stored_at, _owner
    cdef unsigned long long[::1] _store, _owned, _image
    cdef dict _row_of

    cpdef bint can_add(self, int e) except -1
    @cython.locals(pivot=int, word=int, bit=cython.ulonglong, at=int, w=int)
    cpdef add(self, int e)
    @cython.locals(i=int)
    cpdef remove(self, int e)
    @cython.locals(w=int, bits=cython.ulonglong)
    cpdef circuit(self, int e)
    @cython.locals(w=int, bits=cython.ulonglong)
    cdef int _free_row(self, int e) except -2
    @cython.locals(w=int, k=int, j=int, at=int)
    cdef _take_image(self, int e)
    cdef _store_column(self, int j)

cdef int _lowest(unsigned long long bits) except -1
