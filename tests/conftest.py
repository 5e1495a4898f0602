import os
from importlib.machinery import EXTENSION_SUFFIXES, SOURCE_SUFFIXES
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import timeline

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(timeline.__file__).parent.parent
MODE = "compiled" if timeline.COMPILED else "interpreted"


def stale_modules():
    for package in ("timeline", "generators", "contracts", "reports"):
        for pxd in (ROOT / package).rglob("*.pxd"):
            built = pxd.with_suffix(EXTENSION_SUFFIXES[0])
            edited = max(pxd.stat().st_mtime, pxd.with_suffix(".py").stat().st_mtime)
            if not built.exists() or built.stat().st_mtime < edited - 1:
                yield str(pxd.with_suffix(".py").relative_to(ROOT))


def pytest_sessionstart():
    from timeline.kernel import stream

    loaded = "interpreted" if stream.__file__.endswith(tuple(SOURCE_SUFFIXES)) else "compiled"
    wanted = os.environ.get("TIMELINE_SIM_MODE") or MODE
    if loaded != wanted:
        raise pytest.UsageError(f"the suite should run {wanted}, but the kernel was loaded {loaded}")
    # An installed wheel's files are dated by its unpacking, so only a checkout can be judged.
    if timeline.COMPILED and (ROOT / "setup.py").exists() and (stale := list(stale_modules())):
        raise pytest.UsageError(f"edited since they were compiled: {', '.join(stale)}. Run pip install -e .")


def pytest_report_header():
    return f"timeline-sim: {MODE}"
