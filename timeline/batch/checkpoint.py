"""A folder of finished realizations, from which a batch resumes.

`checkpoint.json` says which batch it is. Each `FIRST-STOP.npz` holds those realizations. Every file appears
whole or not at all, and one that is damaged later is simply run again.
"""

import json
import re
import time
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from timeline.batch.collector import Collector
from timeline.batch.plan import Runner
from timeline.errors import ModelError
from timeline.storage.atomic import atomic_write
from timeline.storage.description import describe, describe_model
from timeline.storage.differences import differences

FORMAT = 1
MANIFEST = "checkpoint.json"
SOONEST, LATEST = 0.5, 60.0  # seconds between saves; in between, a fiftieth of the time so far
_PART = re.compile(r"(\d+)-(\d+)\.npz")


def _read_manifest(folder: Path) -> dict[str, Any] | None:
    if folder.is_file():
        raise ModelError(f"checkpoint must be a folder, got the file {str(folder)!r}")
    if not (folder / MANIFEST).exists():
        return None
    try:
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_text("utf-8"))
        version = int(manifest["format"])
    except (ValueError, KeyError, TypeError) as error:
        raise ModelError(f"checkpoint {str(folder)!r}: {MANIFEST} is damaged ({error}); use another folder") from None
    if version > FORMAT:
        raise ModelError(f"checkpoint {str(folder)!r} has format {version}; upgrade timeline-sim to resume it")
    return manifest


def saved_seed(folder: str | PathLike[str]) -> int | None:
    manifest = _read_manifest(Path(folder))
    return None if manifest is None else int(manifest["seed"])


class Checkpoint:
    """Opening it gives the collector whatever was saved."""

    def __init__(self, folder: str | PathLike[str], collector: Collector[Any]) -> None:
        self._folder = Path(folder)
        self._collector = collector
        manifest = self._manifest()
        if (saved := _read_manifest(self._folder)) is not None:
            self._require_same(saved, manifest)
            self._restore()
        else:
            self._folder.mkdir(parents=True, exist_ok=True)
            if self._parts():
                raise ModelError(f"checkpoint {str(folder)!r} has lost its {MANIFEST}; use another folder")
            with atomic_write(self._folder / MANIFEST) as path:
                path.write_text(json.dumps(manifest), "utf-8")
        self._saved = collector.done
        self._opened = self._saved_at = time.monotonic()

    def save_if_due(self) -> None:
        now = time.monotonic()
        if now - self._saved_at > min(max((now - self._opened) / 50, SOONEST), LATEST):
            self.save()

    def save(self) -> None:
        stop = self._collector.done
        if stop > self._saved:
            first, arrays = self._collector.to_save(self._saved)
            try:
                with atomic_write(self._folder / f"{first}-{stop}.npz") as path, path.open("wb") as file:
                    np.savez(file, **arrays)  # type: ignore[arg-type]
            except OSError as error:
                error.add_note(f"The checkpoint holds {self._saved:,} realizations; the same call resumes from there.")
                raise
            for (begins, ends), covered in self._parts().items():
                if first <= begins and ends <= stop and (begins, ends) != (first, stop):
                    covered.unlink(missing_ok=True)
            self._saved, self._saved_at = stop, time.monotonic()

    def _manifest(self) -> dict[str, Any]:
        plan = self._collector.plan
        # Values catch what a description cannot: a changed data file, global or library.
        probe = {name: values.tobytes().hex() for name, values in Runner(plan).run(0, 3).items()}
        manifest = {
            "format": FORMAT,
            "kind": self._collector.kind,
            "seed": plan.seed,
            "sampling": plan.sampling,
            "model": describe_model(plan.model),
            "report names": list(plan.reports),
            "reports": describe(plan.reports),
            "first values": probe,
        }
        return json.loads(json.dumps(manifest))  # type: ignore[no-any-return]

    def _require_same(self, saved: dict[str, Any], wanted: dict[str, Any]) -> None:
        for key, value in wanted.items():
            if key != "format" and saved.get(key) != value:
                if key in ("model", "reports"):
                    detail = "; ".join(differences(saved.get(key), value)[:5])
                elif key == "first values":
                    detail = "the same terms now give other numbers, so something that they use has changed"
                else:
                    detail = f"{saved.get(key)!r} there, {value!r} here"
                raise ModelError(
                    f"checkpoint {str(self._folder)!r} must be of the same batch, but differs in its {key} ({detail}). "
                    "Use another folder, or delete this one"
                )

    def _parts(self) -> dict[tuple[int, int], Path]:
        matches = ((_PART.fullmatch(path.name), path) for path in self._folder.iterdir())
        return {(int(match[1]), int(match[2])): path for match, path in matches if match}

    def _restore(self) -> None:
        from zipfile import BadZipFile

        collector = self._collector
        for (first, stop), path in sorted(self._parts().items(), key=lambda part: (part[0][0], -part[0][1])):
            fits = first <= collector.done if collector.divisible else first == collector.done
            if fits and collector.done < min(stop, collector.realizations):
                if not collector.divisible and stop > collector.realizations:
                    continue
                try:
                    with path.open("rb") as file, np.load(file) as arrays:
                        collector.restore(first, stop, dict(arrays))
                except (BadZipFile, EOFError, ValueError, KeyError):
                    continue
