cimport cython


@cython.final
cdef class Block:
    cdef Py_ssize_t count  # first, to share a cache line with the first values
    cdef readonly double[64] values
