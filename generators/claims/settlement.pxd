cimport cython
from libc cimport math

from generators.distributions.samplers cimport Sampler
from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel
from timeline.kernel.event cimport Event
from timeline.kernel.schedule cimport Alarm
from timeline.kernel.stream cimport Stream

cdef double SETTLED
cdef int FLOW, RUN_OFF

cdef class OpenClaim


cdef class Settlement:
    cdef Channel paid

    cpdef open(self, double size)
    @cython.locals(claim=Claim)
    cdef Claim new_claim(self, bint reserved)


cdef class EqualParts(Settlement):
    cdef Channel incurred
    cdef Stream stream
    cdef Sampler further, gap

    @cython.locals(further=double, file=OpenClaim)
    cpdef open(self, double size)


cdef class OpenClaim(Alarm):
    cdef EqualParts terms
    cdef Event latest
    cdef double outstanding, part, parts_left, gap

    @cython.locals(paid=Channel, amount=double, gap=double)
    cpdef double ring(self) except? -1
