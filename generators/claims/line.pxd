from generators.arrivals.running cimport Arrivals
from generators.claims.settlement cimport Settlement
from generators.distributions.samplers cimport Sampler
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Process
from timeline.kernel.stream cimport Stream


cdef class Line(Process):
    cdef Arrivals _arrivals
    cdef Stream _stream
    cdef Sampler _severity
    cdef Settlement _settlement

    cpdef start(self)
    cpdef double ring(self) except? -1
    cpdef on_event(self, Event event)
