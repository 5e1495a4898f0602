import subprocess
import sys
from pathlib import Path

import generators


def test_every_public_name_loads_and_says_what_it_is():
    assert {name for names in generators._NAMES.values() for name in names.split()} == set(generators.__all__)
    for name in generators.__all__:
        assert getattr(generators, name).__name__ == name
        assert getattr(generators, name).__doc__.splitlines()[0].endswith("."), name


def test_a_plain_line_loads_neither_the_readers_nor_the_fits():
    script = "import sys; from generators import Losses, Pareto, Poisson; print(*sys.modules)"
    root = Path(generators.__file__).parents[1]
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True, cwd=root)
    assert "generators.claims.losses" in loaded.stdout.split()
    assert not {"generators.tables", "generators.fitting", "scipy", "pandas"} & set(loaded.stdout.split())
