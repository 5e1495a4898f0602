cimport cython
from libc.stdint cimport int64_t

from contracts.running.section cimport Position, Section
from contracts.running.treaty cimport Year
from timeline.claims cimport Claim
from timeline.kernel.event cimport Event
from timeline.kernel.schedule cimport Alarm

cdef double NOT_MONEY, AGREED, NO_MORE


@cython.final
cdef class Stake:
    cdef readonly double occurred, loss, subject, deflated
    cdef double expense, inured, due_loss, due_expense, due_worth, ceded_loss, ceded_expense, charged_worth
    cdef double largest, due, posted, counted_subject, counted_deflated, counted_inured, counted_expense
    cdef Py_ssize_t at, window

    cdef fill(self, double occurred)
    cdef double covered(self, bint included) noexcept
    cdef void owe(self, double due, bint included, bint pro_rata) except *
    @cython.locals(before=double)
    cdef double bear(self, double change, bint included, bint pro_rata) except? -1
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
    cdef bint moved, has_ceded
    cdef readonly Stake paid, incurred

    @cython.locals(claim=Claim)
    cdef fill(self, Event event, Year year, double date, double part, bint two_sided)


@cython.final
cdef class Ledger:
    cdef Position position
    cdef Py_ssize_t window, turn
    cdef double first, last, subject, deflated, inured, expense, due, worth

    @cython.locals(stakes=list, stake=Stake)
    cdef _open(self)
    cdef admit(self, Stake stake)
    cdef count(self, Stake stake)
    @cython.locals(position=Position, rest=double, dust=double, takers=list, stake=Stake)
    cdef list share(self, list movers, bint included, bint pro_rata)


@cython.final
cdef class Book:
    cdef list stakes, positions, ledgers
    cdef Py_ssize_t known
    cdef double posted

    cdef fill(self)
    @cython.locals(stake=Stake, window=Py_ssize_t)
    cdef open_ledgers(self, bint has_hours)
    @cython.locals(stake=Stake, ledger=Ledger)
    cdef take_in(self, list movers)
    @cython.locals(stake=Stake, position=Position, window=Py_ssize_t, takers=Py_ssize_t, alone=bint)
    @cython.locals(whole=double, left=double, total=double, due=double, ledger=Ledger)
    cdef share_out(self, bint included, bint pro_rata)


cdef class Pool(Alarm):
    cdef Py_ssize_t index, drift
    cdef Year year
    cdef double date, payout, until
    cdef int64_t occurrence
    cdef readonly list files
    cdef Book paid, incurred
    cdef bint open, reserving, under_way, listed, touched, just_closed, has_ceded, in_full
    cdef object owner

    cdef fill(self, Py_ssize_t index, Year year, double date, int64_t occurrence, bint two_sided)
    cdef add(self, File file)
    @cython.locals(paid=list, incurred=list, at=Py_ssize_t, one=Position, other=Position)
    cdef bint is_settled(self) except -1
    @cython.locals(changed=bint, at=Py_ssize_t, paid=Position, incurred=Position)
    cdef bint follow_paid(self) except -1
    @cython.locals(file=File)
    cdef empty_into(self, Pool other)
    cpdef double ring(self) except? -1


@cython.final
cdef class Side:
    cdef Section section
    cdef object ranking
    cdef bint is_paid, sound, rationed
    cdef dict _by_event

    cdef Book book(self, Pool pool)
    cdef clear(self)
    @cython.locals(amount=double)
    cdef double loss_to_post(self, Pool pool, Stake stake, double share) except? -1
    @cython.locals(book=Book, section=Section, so_far=double)
    cdef double within_limits(self, Pool pool, double amount, double share) except? -1
    cdef move(self, Position position)
    @cython.locals(pool=Pool, position=Position, before=double)
    cdef restate(self, list pools, list to_post)
    @cython.locals(pool=Pool, position=Position, left=list)
    cdef run_on(self, list to_post)
