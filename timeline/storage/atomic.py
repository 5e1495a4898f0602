"""Writing a file so that it is either complete or untouched."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from timeline.guards import refuse

FilePath: TypeAlias = str | os.PathLike[str]


def check_path(owner: object, path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        refuse(owner, "path", "be the path of a file", path)
    return Path(path).expanduser()


@contextmanager
def atomic_write(path: FilePath) -> Iterator[Path]:
    """Gives a scratch path beside `path`, which takes its place only if the block ends without an error."""
    target = check_path("Writing a file", path).resolve()  # through a link, which stays one
    if target.is_dir():
        raise IsADirectoryError(f"cannot write {path}: it is a folder")
    if target.exists() and not target.is_file():
        raise OSError(f"cannot write {path}: it is not a regular file")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: there is no folder {target.parent}")
    scratch = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)
