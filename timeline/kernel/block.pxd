cimport cython


@cython.final
cdef class Block:
    cdef readonly double[64] values
    cdef Py_ssize_t count
