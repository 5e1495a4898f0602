cimport cython

from contracts.running.section cimport Erosion, Position, Proportion, Section
from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel, Posting
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Process, Shortcut


@cython.final
cdef class Year:
    cdef readonly Py_ssize_t index
    cdef readonly double opens, closes, ends
    cdef readonly Erosion erosion
    cdef public double premium, worth, incurred, reviewed_worth, reviewed_incurred
    cdef public bint closed
    cdef double _turn, _stretch

    cdef double left(self, double time) noexcept


@cython.final
cdef class Outlets:
    cdef readonly Channel both, paid, incurred


cdef class Deposit(Posting):
    cdef double due
    cdef Deposit following


cdef class Treaty(Process):
    cdef readonly str label
    cdef readonly double share, delay
    cdef readonly list years
    cdef list _openings, _active, _dependants
    cdef Year _latest_year
    cdef bint _on_attachment, _on_report, _has_basis, _pro_rata_time, followed
    cdef Proportion proportion
    cdef readonly Section section
    cdef readonly Outlets losses
    cdef readonly Channel declined, reinstated
    cdef Channel _unpriced
    cdef readonly object accounts
    cdef Deposit _deposits

    @cython.locals(deposit=Deposit)
    cpdef start(self)
    @cython.locals(year=Year)
    cpdef Year year_at(self, double time)
    cdef Year year_of(self, Claim claim, double occurred)
    cdef double date_of(self, Claim claim, double occurred) noexcept
    @cython.locals(claim=Claim)
    cdef double part_of(self, Event loss) except? -1
    cdef double unexpired(self, Year year, double date) except? -1
    cpdef dict heading(self, Year year)
    cpdef Event post(self, Channel channel, double amount, Event cause, object claim, dict details, bint cash)
    @cython.locals(channel=Channel, amount=double, details=dict)
    cdef charge(self, Year year, double worth, double unexpired, Event cause, Event loss)
    cdef bint charge_is_watched(self, Event loss) except -1
    @cython.locals(dependant=Treaty)
    cpdef tell(
        self, Year year, Claim claim, Event cause, double paid, double incurred, double paid_expense,
        double incurred_expense,
    )
    cpdef inure(self, Claim claim, Event cause, double paid, double incurred, double paid_expense, double incurred_expense)


cdef class AtOnce(Treaty):
    cdef bint _has_inuring, _hears_premium
    cdef Claim _inured_claim
    cdef double _inured, _threshold

    cpdef inure(self, Claim claim, Event cause, double paid, double incurred, double paid_expense, double incurred_expense)
    @cython.locals(claim=Claim, year=Year, channel=Channel, inured=double, subject=double, part=double, amount=double)
    @cython.locals(cession=Event, worth=double, unexpired=double)
    cpdef on_event(self, Event event)
    @cython.locals(details=dict, position=Position)
    cdef dict _arithmetic(self, Event event, Year year, double inured, double part)


cdef class Unwatched(Shortcut):
    cdef AtOnce _treaty
    cdef Channel _ceded, _declined, _charged

    @cython.locals(treaty=AtOnce, year=Year, now=double, recovery=double)
    cpdef hear(self, double amount)
