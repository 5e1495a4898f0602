"""The ways of sampling a batch, and the shape of the quasi-random ones."""

SAMPLINGS = ("random", "sobol", "latin")

GROUPS = 32  # realization i belongs to independent replicate i % GROUPS
DIMENSIONS = 64  # draws of each stream in a realization that are quasi-random; later ones are ordinary
DEPTH = 16  # after 2**DEPTH points a replicate goes on with a new scramble
