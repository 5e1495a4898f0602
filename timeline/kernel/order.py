"""The two things that place an alarm besides its time."""

from enum import IntEnum


class Phase(IntEnum):
    """The order of things at one instant."""

    LEVEL = 0  # exposure, indices, parameters
    FLOW = 1  # losses, payments, premiums
    REVIEW = 2  # reports, adjustments, management rules


class Reach(IntEnum):
    """What becomes of an alarm set for the horizon or later."""

    WITHIN = 0  # it is dropped
    RUN_OFF = 1  # it rings
    AS_NEEDED = 2  # it rings only while something that runs off is still waiting
