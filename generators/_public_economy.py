"""Public names."""

from generators.economy.chains import MarkovChain, MarkovJumps, Recursion
from generators.economy.diffusions import Autoregressive, BrownianMotion, CoxIngersollRoss, Diffusion
from generators.economy.indices import Compounded, FixedPath, Index
from generators.lives.block import Lives
from generators.lives.table import MortalityTable

__all__ = [
    "Autoregressive",
    "BrownianMotion",
    "Compounded",
    "CoxIngersollRoss",
    "Diffusion",
    "FixedPath",
    "Index",
    "Lives",
    "MarkovChain",
    "MarkovJumps",
    "MortalityTable",
    "Recursion",
]
