"""Workers on a Dask cluster that is already running."""

import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import closing, contextmanager, nullcontext, suppress
from typing import Any

from fairopt.errors import InputError, printable
from fairopt.sweeps.connection import connected
from fairopt.sweeps.dispatch import POLL_SECONDS, Chunk
from fairopt.sweeps.parcels import Parcel, build
from fairopt.sweeps.tasks import SweepRecord

NO_WORKER_SECONDS = 120
SILENT_SECONDS = 30
_RESUME = "Run the same command again to resume."


@contextmanager
def cluster_pool(scheduler: Any, notify: Callable[[str], None]) -> Iterator["ClusterPool"]:
    """The workers at an address, or those of a client. `notify` is told when there are none."""
    connection = connected(scheduler) if isinstance(scheduler, str) else nullcontext(scheduler)
    with connection as client, closing(ClusterPool(client, notify)) as pool:
        yield pool


class ClusterPool:
    def __init__(self, client: Any, notify: Callable[[str], None]) -> None:
        if client.scheduler is None:
            raise InputError("This Dask client is closed. Connect another.")
        self._client, self._notify = client, notify
        self._label = printable(client.scheduler.address)
        # An executor's future finishes only once its result has arrived. A plain Dask future
        # finishes sooner, and fetching its result blocks for ever if the last worker has died.
        self._executor: Executor = client.get_executor(pure=False)
        self._empty_since: float | None = None
        self._count_workers()

    def slots(self) -> int:
        if time.monotonic() - self._counted_at >= POLL_SECONDS:
            self._count_workers()
        return max(1, 2 * self._threads)  # A second chunk for each hides the time on the network.

    def submit(self, chunk: Chunk) -> Future[Any]:
        parcel = pickle.dumps(Parcel(chunk))
        with self._scheduler_errors():
            return self._executor.submit(pickle.loads, parcel)

    def records(self, finished: Future[list[SweepRecord]]) -> list[SweepRecord] | None:
        from distributed import KilledWorker

        try:
            return finished.result()
        except KilledWorker:
            return None
        except CancelledError:
            raise self._lost() from None
        except Exception as error:  # A task catches its own errors, so this one never started.
            self._count_workers()  # A lost scheduler would explain it too.
            raise self._mismatch(error) from None

    def close(self) -> None:
        """A caller's own client stays open, and would go on with what was submitted."""
        with suppress(Exception):  # The scheduler may be gone.
            self._executor.shutdown(wait=False)

    def _count_workers(self) -> None:
        with self._scheduler_errors():
            self._threads: int = sum(self._ask(self._client.nthreads).values())
        self._counted_at = now = time.monotonic()
        if self._threads:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = now
            self._notify(f"{self._label} has no workers. Waiting up to {NO_WORKER_SECONDS} s.")
            self._notify = lambda _: None  # Once is enough, though a sole worker restarts.
        elif now - self._empty_since >= NO_WORKER_SECONDS:
            raise InputError(f"{self._label} has no workers. Start some. {_RESUME}")

    def _ask(self, question: Callable[[], Any]) -> Any:
        """Call a method of the client, which by itself would wait for ever on a frozen scheduler.

        The system keeps a frozen process's connections alive, so Dask sees nothing wrong.
        """
        return self._client.sync(question, callback_timeout=SILENT_SECONDS)

    @contextmanager
    def _scheduler_errors(self) -> Iterator[None]:
        try:
            yield
        except TimeoutError:
            raise InputError(
                f"The scheduler at {self._label} has not answered for {SILENT_SECONDS:g} s. "
                f"Restart it. {_RESUME}"
            ) from None
        except Exception as error:  # Which kind depends on how far Dask has got in closing.
            raise self._lost() from error

    def _lost(self) -> InputError:
        return InputError(f"Lost the scheduler at {self._label}. {_RESUME}")

    def _mismatch(self, error: Exception) -> InputError:
        """Why a worker could not start on a chunk."""
        reason = printable(str(error)).rstrip(".") or type(error).__name__
        if isinstance(error, ImportError) and (error.name or "").startswith("fairopt."):
            reason = "it has another release of fairopt"
        if isinstance(error, ImportError):
            advice = "Install that version on every worker"
        else:
            advice = "Give the cluster the Python, Dask and fairopt that run here"
        return InputError(
            f"A worker of {self._label} cannot run fairopt {build()}: {reason}. "
            f"{advice}, and restart them.{self._differences()}"
        )

    def _differences(self) -> str:
        """A line for Python and for Dask, if the cluster's are not those that run here."""
        try:
            versions = self._ask(self._client.get_versions)
        except Exception:  # The message can do without these lines.
            return ""
        nodes = [versions["scheduler"], *versions["workers"].values()]
        lines = []
        for package in ("python", "distributed"):
            here = versions["client"]["packages"][package]
            if others := {str(node["packages"].get(package)) for node in nodes} - {here}:
                lines.append(f"\n  {package}: {here} here, {', '.join(sorted(others))} there")
        return "".join(lines)
