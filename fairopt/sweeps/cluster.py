"""Workers on a Dask cluster that is already running. No other module touches Dask."""

import asyncio
import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from fairopt import __version__
from fairopt.errors import InputError, printable
from fairopt.sweeps.chunks import Chunk, Pool, work
from fairopt.sweeps.tasks import Row

CONNECT_SECONDS = 5
NO_WORKER_SECONDS = 120
_CENSUS_SECONDS = 1
_RESUME = "Run the same command again to resume."


@contextmanager
def cluster_pool(address: str, notify: Callable[[str], None]) -> Iterator[Pool]:
    """The workers of the scheduler at `address`. `notify` is told when there are none."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Run pip install ".[cluster]" in fairopt\'s folder.'
        ) from None

    # Dask logs tracebacks for what is reported here in a sentence.
    for logger in ("distributed", "distributed.client"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    label = printable(address)
    try:
        asyncio.run(_knock(address))
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Dask has many kinds of error for a bad address.
        reason = printable(str(error)) or f"no answer in {CONNECT_SECONDS} s"
        raise InputError(
            f"Cannot reach a Dask scheduler at {label}: {reason}. "
            "Check that it is running, and write its address as tcp://HOST:PORT."
        ) from None
    try:
        yield _ClusterPool(client, label, notify)
    finally:
        with suppress(OSError):
            client.close(timeout=CONNECT_SECONDS)


async def _knock(address: str) -> None:
    """Connect and hang up. A client would wait for ever on a port that is open but silent."""
    from distributed import Security
    from distributed.comm import connect

    async with asyncio.timeout(CONNECT_SECONDS):
        connection = await connect(address, **Security().get_connection_args("client"))
        await connection.close()


class _ClusterPool:
    def __init__(self, client: Any, label: str, notify: Callable[[str], None]) -> None:
        self.slots = 1
        self._client, self._label, self._notify = client, label, notify
        # Its futures finish once the rows are here. Fetching those of Dask's own futures would
        # block for ever if the last worker had died in between.
        self._executor = client.get_executor(pure=False)
        self._chunks: dict[Future[list[Row]], Chunk] = {}
        self._counted_at = 0.0
        self._empty_since: float | None = None
        self._count_workers()

    def submit(self, chunk: Chunk) -> None:
        parcel = pickle.dumps(_Parcel(pickle.dumps(chunk)))
        with self._talking():
            self._chunks[self._executor.submit(pickle.loads, parcel)] = chunk

    def collect(self) -> tuple[Chunk, list[Row] | None]:
        from distributed import KilledWorker

        future = self._next_finished()
        chunk = self._chunks.pop(future)
        with self._talking():
            try:
                return chunk, future.result()
            except KilledWorker:
                return chunk, None
            except (ImportError, AttributeError) as error:
                reason = printable(str(error))
        raise InputError(
            f"A worker of {self._label} cannot run fairopt {__version__}: {reason}. "
            "Install that version on every worker, and restart them."
        )

    def _next_finished(self) -> Future[list[Row]]:
        while True:
            if time.monotonic() - self._counted_at >= _CENSUS_SECONDS:
                self._count_workers()
            finished, _ = wait(self._chunks, _CENSUS_SECONDS, FIRST_COMPLETED)
            if finished:
                return finished.pop()

    def _count_workers(self) -> None:
        with self._talking():
            threads = sum(self._client.nthreads().values())
        # A second chunk for each thread hides the time on the network.
        self.slots = max(1, 2 * threads)
        self._counted_at = now = time.monotonic()
        if threads:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = now
            self._notify(f"{self._label} has no workers. Waiting up to {NO_WORKER_SECONDS} s.")
        elif now - self._empty_since >= NO_WORKER_SECONDS:
            raise InputError(f"{self._label} has no workers. Start some. {_RESUME}")

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Which kind depends on how far Dask has got in closing.
            raise InputError(f"Lost the scheduler at {self._label}. {_RESUME}") from error


@dataclass(frozen=True)
class _Parcel:
    """A pickled chunk, which is worked on when the parcel is unpickled.

    Dask then sees only bytes and `pickle.loads`. So the scheduler needs no fairopt, and on a
    worker that lacks it the import fails inside the task, from where the error comes back.
    """

    chunk: bytes

    def __reduce__(self) -> tuple[Callable[[str, bytes], list[Row]], tuple[str, bytes]]:
        return _work_as_version, (__version__, self.chunk)


def _work_as_version(version: str, chunk: bytes) -> list[Row]:
    if version != __version__:
        raise ImportError(f"it has fairopt {__version__}")
    return work(pickle.loads(chunk))
