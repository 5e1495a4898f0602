"""Quasi-random points for the first draws of a stream in each realization.

Realizations are dealt in turn to `GROUPS` independent replicates, whose spread gives an honest error. Within a
replicate they take the points of an Owen-scrambled sequence (Burley, "Practical Hash-based Owen Scrambling").
Taken alone, a point's coordinates are independent uniforms, so nothing is biased however many are used. A
point is worked out from its index, so any realization can be replayed and any run extended.
"""

from functools import cache

from timeline.kernel import sampling

DIMENSIONS, DEPTH = sampling.DIMENSIONS, sampling.DEPTH
WORD = 0xFFFFFFFF
SCRAMBLERS = [0x6C50B47C, 0xB82F1E52, 0xC7AFE638, 0x8D22F6E6]


@cache
def _sobol_directions() -> list[int]:
    """SciPy's direction numbers, least significant digit first. In its order, point 2**(k+1) - 1 is the k-th."""
    from scipy.stats import qmc

    points = qmc.Sobol(DIMENSIONS, scramble=False).random_base2(DEPTH)
    chosen = points[[2 ** (k + 1) - 1 for k in range(DEPTH)]].T
    return [_reversed(int(number * 2**32)) for number in chosen.ravel()]


def _reversed(word: int) -> int:
    word = ((word >> 1) & 0x55555555) | ((word & 0x55555555) << 1)
    word = ((word >> 2) & 0x33333333) | ((word & 0x33333333) << 2)
    word = ((word >> 4) & 0x0F0F0F0F) | ((word & 0x0F0F0F0F) << 4)
    word = ((word >> 8) & 0x00FF00FF) | ((word & 0x00FF00FF) << 8)
    return (word >> 16) | ((word & 0xFFFF) << 16)


def _scrambled(word: int, seed: int) -> int:
    """A random permutation in which each bit is flipped or not according to the bits below it."""
    word = (word + seed) & WORD
    word = (word * ((seed >> 32) | 1)) & WORD
    for at in range(4):
        word = (word ^ (word * SCRAMBLERS[at])) & WORD
    return word


class Points:
    """Sobol's sequence or, without `sobol`, a Latin hypercube at every power of two."""

    def __init__(self, sobol: bool) -> None:
        self.sobol = sobol
        if sobol:
            self._directions = _sobol_directions()

    def coordinate(self, position: int, dimension: int, order_seed: int, value_seed: int) -> int:
        """32 bits. Sobol's dimensions share an `order_seed`; a Latin hypercube's must each have their own."""
        # Shuffling the order keeps each power of two together, and makes different streams independent.
        position = _reversed(_scrambled(_reversed(position), order_seed)) & ((1 << DEPTH) - 1)
        digits = position
        if self.sobol:
            digits = 0
            for k in range(DEPTH):
                digits ^= self._directions[dimension * DEPTH + k] * ((position >> k) & 1)
        return _reversed(_scrambled(digits, value_seed))
