# cython: nonecheck=False
"""Keyed random streams: SFC64 bits, and the uniform, exponential and normal draws made from them.

A stream is a function of (seed, name, realization index) alone. The three are hashed into the generator's
state, so restarting costs nanoseconds and no two streams share a stretch of numbers.
"""

import math
from collections.abc import Callable
from hashlib import blake2b

import numpy as np

from timeline.kernel import sampling
from timeline.kernel.block import Block
from timeline.kernel.points import Points


class _Limits:
    """C integers wrap by themselves, and a mask makes Python's do the same. Compiled, `stdint` is C's header."""

    UINT64_MAX = 2**64 - 1


stdint = _Limits
GOLDEN = 0x9E3779B97F4A7C15
MIX_FIRST = 0xBF58476D1CE4E5B9
MIX_SECOND = 0x94D049BB133111EB
ULP = 2.0**-53
BLOCK_CAPACITY = len(Block().values)
POINTS_EACH, REPLICATES, POSITION_BITS = sampling.DIMENSIONS, sampling.GROUPS, sampling.DEPTH


def _normal_density(x: float) -> float:
    return math.exp(-0.5 * x * x)


def _layer_widths(
    edge: float, tail: float, density: Callable[[float], float], inverse: Callable[[float], float]
) -> list[float]:
    """Widths of 256 layers of equal area under a density (Marsaglia and Tsang's ziggurat)."""
    area = edge * density(edge) + tail
    widths = [area / density(edge), edge]
    while len(widths) < 256:
        widths.append(inverse(density(widths[-1]) + area / widths[-1]))
    return widths + [0.0]


NORMAL_EDGE = 3.6541528853610088
NORMAL_WIDTHS = _layer_widths(
    NORMAL_EDGE,
    math.sqrt(math.pi / 2) * math.erfc(NORMAL_EDGE / math.sqrt(2)),
    _normal_density,
    lambda y: math.sqrt(-2 * math.log(y)),
)
NORMAL_HEIGHTS = [_normal_density(width) for width in NORMAL_WIDTHS]
EXPONENTIAL_EDGE = 7.69711747013105
EXPONENTIAL_WIDTHS = _layer_widths(
    EXPONENTIAL_EDGE, math.exp(-EXPONENTIAL_EDGE), lambda x: math.exp(-x), lambda y: -math.log(y)
)
EXPONENTIAL_HEIGHTS = [math.exp(-width) for width in EXPONENTIAL_WIDTHS]
NORMAL_STEPS = [ULP * width for width in NORMAL_WIDTHS]
EXPONENTIAL_STEPS = [ULP * width for width in EXPONENTIAL_WIDTHS]
# Looked up, since a branch on a random bit is mispredicted half the time.
SIGNS = [1.0, -1.0]


def _normal_quantile(u: float) -> float:
    """Abramowitz and Stegun's 26.2.23, polished to full precision by Halley's method."""
    tail = min(u, 1.0 - u)
    t = math.sqrt(-2.0 * math.log(tail))
    x = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1.0 + t * (1.432788 + t * (0.189269 + t * 0.001308)))
    for _ in range(2):
        step = (0.5 * math.erfc(x * math.sqrt(0.5)) - tail) * 2.5066282746310002 * math.exp(0.5 * x * x)
        x += step / (1.0 - 0.5 * x * step)
    return x if u > 0.5 else -x


def _mix(word: int) -> int:
    """SplitMix64's finaliser: a bijection in which every bit in moves every bit out."""
    word = ((word ^ (word >> 30)) * MIX_FIRST) & stdint.UINT64_MAX
    word = ((word ^ (word >> 27)) * MIX_SECOND) & stdint.UINT64_MAX
    return word ^ (word >> 31)


class Stream:
    """The random numbers of one component in one realization. `part` names a further, independent stream."""

    def __init__(self, seed: int, name: str, index: int = 0, part: str = "", points: Points | None = None) -> None:
        key = blake2b(f"{seed}:{len(name)}:{name}:{part}".encode(errors="surrogatepass"), digest_size=24).digest()
        self._key_a = int.from_bytes(key[:8], "little")
        self._key_b = int.from_bytes(key[8:16], "little")
        self._key_c = int.from_bytes(key[16:], "little")
        self._points = points
        self._points_left = 0
        self.restart(index)

    def restart(self, index: int) -> None:
        """Go to the start of realization `index`."""
        word = _mix((index + GOLDEN) & stdint.UINT64_MAX)
        self._a = _mix(self._key_a ^ word)
        self._b = _mix(self._key_b ^ word)
        self._c = _mix(self._key_c ^ word)
        self._counter = 1
        if self._points is not None:
            self._points_left = POINTS_EACH
            self._position = (index // REPLICATES) & ((1 << POSITION_BITS) - 1)
            self._scramble = _mix(
                self._key_a ^ _mix((index - self._position * REPLICATES + MIX_FIRST) & stdint.UINT64_MAX)
            )

    @property
    def state(self) -> tuple[int, int, int, int]:
        """The four words of SFC64, in NumPy's order."""
        return (self._a, self._b, self._c, self._counter)

    def bits(self) -> int:
        """64 random bits."""
        word = (self._a + self._b + self._counter) & stdint.UINT64_MAX
        self._counter += 1
        self._a = self._b ^ (self._b >> 11)
        self._b = (self._c + (self._c << 3)) & stdint.UINT64_MAX
        self._c = (((self._c << 24) | (self._c >> 40)) + word) & stdint.UINT64_MAX
        return word

    def uniform(self) -> float:
        """Uniform, strictly between 0 and 1; `1 - u` is exact, so either tail can be inverted."""
        odd = ((self._next_point() if self._points_left else self.bits()) >> 11) | 1
        return odd * ULP

    def _next_point(self) -> int:
        """The next coordinate of this realization's quasi-random point, filled out with random bits."""
        assert self._points is not None
        dimension = POINTS_EACH - self._points_left
        self._points_left -= 1
        seed = _mix((self._scramble + (dimension + 1) * GOLDEN) & stdint.UINT64_MAX)
        order = self._scramble if self._points.sobol else _mix(seed)
        return (self._points.coordinate(self._position, dimension, order, seed) << 32) | (self.bits() >> 32)

    def exponential(self) -> float:
        """Exponential with mean 1, never zero."""
        return -math.log(self.uniform()) if self._points_left else self._exponential()

    def _exponential(self) -> float:
        word = self.bits()
        layer = word & 255
        odd = (word >> 11) | 1
        x = odd * EXPONENTIAL_STEPS[layer]
        # All but one draw in fifty end here, which keeps this short enough to be inlined.
        return x if x < EXPONENTIAL_WIDTHS[layer + 1] else self._exponential_edge(layer, x)

    def _exponential_edge(self, layer: int, x: float) -> float:
        if layer == 0:
            return EXPONENTIAL_EDGE - math.log(self.uniform())
        low = EXPONENTIAL_HEIGHTS[layer]
        inside = low + self.uniform() * (EXPONENTIAL_HEIGHTS[layer + 1] - low) < math.exp(-x)
        return x if inside else self._exponential()

    def normal(self) -> float:
        """Standard normal."""
        return _normal_quantile(self.uniform()) if self._points_left else self._normal()

    def _normal(self) -> float:
        word = self.bits()
        layer = word & 255
        odd = (word >> 11) | 1
        x = odd * NORMAL_STEPS[layer]
        return (x if x < NORMAL_WIDTHS[layer + 1] else self._normal_edge(layer, x)) * SIGNS[(word >> 8) & 1]

    def _normal_edge(self, layer: int, x: float) -> float:
        while layer == 0:
            x = self._exponential() / NORMAL_EDGE
            if 2.0 * self._exponential() > x * x:
                return NORMAL_EDGE + x
        low = NORMAL_HEIGHTS[layer]
        inside = low + self.uniform() * (NORMAL_HEIGHTS[layer + 1] - low) < math.exp(-0.5 * x * x)
        return x if inside else abs(self._normal())

    def fill_normal(self, block: Block) -> None:
        for at in range(block.count):
            block.values[at] = self.normal() if self._points_left else self._normal()

    def fill_poisson_times(self, block: Block, time: float, mean_wait: float, end: float) -> float:
        """Fill a block with `time` and the arrivals that follow it before `end`, and return the next."""
        count = 0
        while count < BLOCK_CAPACITY and time < end:
            block.values[count] = time
            count += 1
            time += mean_wait * (self.exponential() if self._points_left else self._exponential())
        block.count = count
        return time

    def numpy(self) -> "np.random.Generator":
        """A NumPy generator seeded from this stream's next bits. Making one takes some microseconds."""
        return np.random.Generator(np.random.SFC64([self.bits(), self.bits(), self.bits()]))
