cimport cython
from libc cimport math

from generators.distributions.samplers cimport Sampler
from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel
from timeline.kernel.event cimport Event
from timeline.kernel.schedule cimport Alarm
from timeline.kernel.stream cimport Stream

cdef double SETTLED
cdef int FLOW, RUN_OFF, MOST_SETTLED

cdef class OpenClaim


cdef class Settlement:
    cdef Channel paid

    cdef start(self)
    cpdef open(self, double size)
    @cython.locals(claim=Claim)
    cdef Claim new_claim(self, bint reserved)


cdef class EqualParts(Settlement):
    cdef Channel incurred
    cdef Stream stream
    cdef Sampler further, gap
    cdef double[::1] gaps
    cdef Py_ssize_t drawn
    cdef OpenClaim settled

    cdef start(self)
    @cython.locals(needed=double, stop=Py_ssize_t, at=Py_ssize_t, gap=Sampler, stream=Stream)
    cdef _draw_gaps(self, double count)
    @cython.locals(further=double, file=OpenClaim)
    cpdef open(self, double size)


cdef class OpenClaim(Alarm):
    cdef EqualParts terms
    cdef Event latest
    cdef double outstanding, part, parts_left
    cdef Py_ssize_t next_gap, depth
    cdef OpenClaim next_settled

    @cython.locals(paid=Channel, amount=double)
    cpdef double ring(self) except? -1
