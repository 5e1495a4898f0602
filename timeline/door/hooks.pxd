from timeline.door.context cimport Context
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Hazard, Process


cdef class Hooks(Process):
    cdef dict _attributes, _as_built
    cdef list _built_empty
    cdef object _start, _rate, _on_arrival, _on_event
    cdef Hazard _hazard
    cdef str _label
    cdef Context _context

    cpdef start(self)
    cpdef double ring(self) except? -1
    cpdef on_event(self, Event event)
    cpdef settle(self)
