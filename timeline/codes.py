"""The shared event codes. A code is only text, matched exactly, and a component may add its own.

Amounts keep their natural sign: a loss, a cession and a premium are positive, a takedown is negative.
"""

INCURRED_LOSS = "DIL"  # a change in a claim's direct incurred loss
PAID_LOSS = "DPL"
INCURRED_EXPENSE = "IAE"  # a change in its incurred adjustment expense
PAID_EXPENSE = "LAE"

WRITTEN_PREMIUM = "DWP"
EARNED_PREMIUM = "DEP"
UNDERWRITING_EXPENSE = "UWE"

CEDED_INCURRED_LOSS = "CIL"
CEDED_PAID_LOSS = "CPL"
CEDED_INCURRED_EXPENSE = "CIE"
CEDED_PAID_EXPENSE = "CPE"
CEDED_PREMIUM = "CPP"
REINSTATEMENT_PREMIUM = "RPP"
REINSTATED_PREMIUMS = "RPU"  # reinstatements counted in premiums, from a layer whose premium is not yet known
CEDING_COMMISSION = "COM"
BROKERAGE = "BRK"  # paid by the reinsurer
NO_RECOVERY = "NIL"  # a contract was touched and paid nothing

CATASTROPHE = "CAT"  # the cause of each of its losses
CATASTROPHE_END = "END"  # all of its losses have occurred

EXPOSURE = "EXP"
INDEX = "IDX"
INTEREST_RATE = "INT"
PARAMETER = "PAR"  # a value drawn once for the realization
REPORT = "RPT"  # the value of a report, posted inside a run

LEVELS = frozenset({EXPOSURE, INDEX, INTEREST_RATE, PARAMETER})
CLAIM_CODES = frozenset({INCURRED_LOSS, PAID_LOSS, INCURRED_EXPENSE, PAID_EXPENSE})

# A payment that no reserve was set up for is incurred as it is paid, and counts under both codes.
INCURRED_AS = {
    PAID_LOSS: INCURRED_LOSS,
    PAID_EXPENSE: INCURRED_EXPENSE,
    CEDED_PAID_LOSS: CEDED_INCURRED_LOSS,
    CEDED_PAID_EXPENSE: CEDED_INCURRED_EXPENSE,
}

STANDARD = frozenset(code for name, code in list(vars().items()) if name.isupper() and isinstance(code, str))
