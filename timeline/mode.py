"""Whether the hot modules run compiled or interpreted, and the switch that forces either."""

import os
import sys
from collections.abc import Sequence
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

_PACKAGES = ("timeline", "generators", "contracts", "reports")
_SWITCH = "TIMELINE_SIM_MODE"


class _SourceFinder:
    """Python prefers a compiled module to the source beside it; this finder takes the source."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if path and name.partition(".")[0] in _PACKAGES:
            source = Path(next(iter(path)), name.rpartition(".")[2] + ".py")
            if source.with_suffix(".pxd").exists():
                return spec_from_file_location(name, source)
        return None


def _choose() -> bool:
    forced = os.environ.get(_SWITCH, "")
    if forced not in ("", "compiled", "interpreted"):
        raise ImportError(f"{_SWITCH} must be 'compiled' or 'interpreted', got {forced!r}")
    kernel = Path(__file__).parent / "kernel"
    built = any((kernel / f"stream{suffix}").exists() for suffix in EXTENSION_SUFFIXES)
    if forced == "compiled" and not built:
        raise ImportError(f"{_SWITCH} is 'compiled', but timeline-sim was installed without a C compiler")
    if forced == "interpreted" and built:
        sys.meta_path.insert(0, _SourceFinder)
    return built and forced != "interpreted"


COMPILED = _choose()
