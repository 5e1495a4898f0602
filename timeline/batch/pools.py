"""Where shares are sent: local processes, or a Dask cluster."""

import os
import signal
import threading
import time
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor, CancelledError
from typing import Any

from timeline.batch.shares import Share, run_share_on_worker


class Pool(ABC):
    """`parcel` reaches each worker once."""

    size: int
    losses: tuple[type[BaseException], ...]  # what a future raises when its worker has died

    def __init__(self, parcel: bytes) -> None:
        self._parcel = parcel
        self._job = uuid.uuid4().hex

    @abstractmethod
    def open(self) -> None: ...

    @abstractmethod
    def submit(self, first: int, count: int) -> Any:
        """A future of the share."""

    @abstractmethod
    def close(self, futures: Iterable[Any]) -> None:
        """Abandon these futures, and let go of the workers."""


_parcel = b""


def _start_local_worker(parcel: bytes, parent: int) -> None:
    global _parcel
    _parcel = parcel
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # elsewhere an orphan keeps its parent's id
        threading.Thread(target=leave_with_parent, daemon=True).start()


def _run_local_share(job: str, first: int, count: int) -> Share:
    return run_share_on_worker(job, _parcel, first, count)


class LocalPool(Pool):
    """Joblib's loky processes, which start afresh like spawned ones but do not run the main script again."""

    losses = (BrokenExecutor,)

    def __init__(self, parcel: bytes, size: int) -> None:
        super().__init__(parcel)
        self.size = size

    def open(self) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        # A pool of its own, as joblib's shared one would keep idle workers and could not take the parcel once.
        self._executor = ProcessPoolExecutor(
            self.size, initializer=_start_local_worker, initargs=(self._parcel, os.getpid())
        )

    def submit(self, first: int, count: int) -> Any:
        return self._executor.submit(_run_local_share, self._job, first, count)

    def close(self, futures: Iterable[Any]) -> None:
        # Loky's thread prints a traceback if it is stopped with shares still to queue. Its queue holds two a worker.
        deadline = time.monotonic() + 0.2
        for future in futures:
            while not (future.running() or future.done()) and time.monotonic() < deadline:
                time.sleep(0.001)
        self._executor.shutdown(wait=True, kill_workers=True)


class ClusterPool(Pool):
    def __init__(self, parcel: bytes, client: Any) -> None:
        from distributed import KilledWorker

        super().__init__(parcel)
        self._client = client
        self.losses = (KilledWorker, CancelledError)

    def open(self) -> None:
        self._sent = self._client.scatter(self._parcel, broadcast=True, hash=False)
        self.size = max(sum(self._client.nthreads().values()), 1)

    def submit(self, first: int, count: int) -> Any:
        return self._client.submit(run_share_on_worker, self._job, self._sent, first, count, pure=False)

    def close(self, futures: Iterable[Any]) -> None:
        self._client.cancel([*futures, self._sent])
