cimport cython

from generators.arrivals.running cimport Arrivals, SteadyArrivals
from generators.claims.settlement cimport Settlement
from generators.distributions.samplers cimport Sampler
from timeline.kernel.block cimport Block
from timeline.kernel.channel cimport Channel
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Process
from timeline.kernel.stream cimport Stream


cdef class Line(Process):
    cdef SteadyArrivals _steady
    cdef Block _times, _sizes
    cdef Py_ssize_t _next
    cdef Channel _paid
    cdef double _after_block
    cdef Arrivals _arrivals
    cdef Stream _stream
    cdef Sampler _severity
    cdef Settlement _settlement

    cpdef start(self)
    @cython.locals(at=Py_ssize_t, stop=Py_ssize_t)
    cpdef double ring(self) except? -1
    cpdef on_event(self, Event event)
