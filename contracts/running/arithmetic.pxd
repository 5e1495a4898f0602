cimport cython

from contracts.running.records cimport Book, File, Ledger, Pool, Side, Stake
from contracts.running.section cimport Position, Section
from contracts.running.treaty cimport Treaty, Year


@cython.final
cdef class Arithmetic:
    cdef Treaty _treaty
    cdef bint _has_expenses, _included, _has_inuring, _is_per_occurrence

    @cython.locals(book=Book, mine=Stake, stake=Stake, position=Position, details=dict, share=double)
    @cython.locals(subject=double, inured=double, expense=double, ledger=Ledger, window=Py_ssize_t, is_bystander=bint)
    cdef dict of_pool(self, Pool pool, File file, Side side)
    @cython.locals(section=Section, details=dict, position=Position)
    cdef dict of_unfiled(self, Year year, list losses, list recovered, double subject, double inured)
    @cython.locals(file=File, stake=Stake)
    cdef _list_losses(self, dict details, Pool pool, Position position, double subject)
