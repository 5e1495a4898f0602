from libc cimport math

from timeline.kernel.tally cimport Tally


cdef class Sum(Tally):
    cdef double _opens, _closes, _force, _value

    cpdef reset(self)
    cpdef add(self, double time, double amount)
    cpdef double value(self, Py_ssize_t cell) except? -1
    cdef inline double _discounted(self, double time, double amount) noexcept


cdef class Counter(Sum):
    cpdef add(self, double time, double amount)


cdef class Maximum(Sum):
    cdef bint _empty

    cpdef reset(self)
    cpdef add(self, double time, double amount)
