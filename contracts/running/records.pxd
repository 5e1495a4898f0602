cimport cython
from libc.stdint cimport int64_t

from contracts.running.section cimport Position, Section
from contracts.running.treaty cimport Year
from timeline.claims cimport Claim
from timeline.kernel.event cimport Event
from timeline.kernel.schedule cimport Alarm

cdef double NOT_MONEY, NO_MORE
cdef Py_ssize_t FEW_CLAIMS


@cython.final
cdef class Stake:
    cdef readonly double occurred, loss, subject, deflated
    cdef double expense, inured, due_loss, due_expense, due_worth, ceded_loss, ceded_expense, charged_worth
    cdef Py_ssize_t window

    cdef fill(self, double occurred)
    @cython.locals(change=double)
    cdef double loss_to_post(self) noexcept
    @cython.locals(change=double)
    cdef double expense_to_post(self) noexcept
    @cython.locals(change=double)
    cdef double worth_to_post(self) noexcept
    @cython.locals(dust=double)
    cdef agree_with(self, Stake paid)
    cdef bint _is_dust(self, double change) noexcept


@cython.final
cdef class File:
    cdef readonly Event latest
    cdef Year year
    cdef double date, part
    cdef Py_ssize_t pool
    cdef bint moved
    cdef readonly Stake paid, incurred

    @cython.locals(claim=Claim)
    cdef fill(self, Event event, Year year, double date, double part, bint two_sided)


@cython.final
cdef class Book:
    cdef list stakes, positions
    cdef Py_ssize_t shared

    cdef fill(self)
    @cython.locals(stake=Stake, position=Position, rise=double, worth=double, total=double, dust=double)
    cdef bint share_among_newcomers(self) except -1
    @cython.locals(stake=Stake, position=Position, window=Py_ssize_t, takers=Py_ssize_t, alone=bint)
    @cython.locals(whole=double, left=double, total=double, due=double)
    cdef share_out(self, bint included, bint pro_rata, bint provisional)


cdef class Pool(Alarm):
    cdef Py_ssize_t index
    cdef Year year
    cdef double date, payout, until
    cdef int64_t occurrence
    cdef readonly list files
    cdef Book paid, incurred
    cdef bint open, reserving, under_way, listed, touched, just_closed, has_ceded
    cdef object owner

    cdef fill(self, Py_ssize_t index, Year year, double date, int64_t occurrence, bint two_sided)
    cdef add(self, File file)
    @cython.locals(file=File)
    cdef empty_into(self, Pool other)
    cpdef double ring(self) except? -1


@cython.final
cdef class Side:
    cdef Section section
    cdef object ranking
    cdef bint is_paid, sound

    cdef Book book(self, Pool pool)
    cdef move(self, Position position)
    @cython.locals(pool=Pool, position=Position, before=double, left=list)
    cdef restate(self, list pools, list to_post)
