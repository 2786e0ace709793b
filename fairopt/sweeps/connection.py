"""Reaching a Dask scheduler, and saying why when that fails."""

import asyncio
import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from fairopt.errors import InputError, printable

CONNECT_SECONDS = 5
_TLS_FILES = {
    "tls_ca_file": "DASK_DISTRIBUTED__COMM__TLS__CA_FILE",
    "tls_client_cert": "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT",
    "tls_client_key": "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY",
}


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A Dask client, set up by Dask's own configuration."""
    try:
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Run pip install ".[cluster]" in fairopt\'s folder.'
        ) from None

    if address.startswith("tls://"):
        _require_credentials(address)
    # Dask logs tracebacks and tables of versions for what a sweep reports in a sentence.
    quietly = warnings.catch_warnings(action="ignore", category=VersionMismatchWarning)
    with quietly, ExitStack() as restore:
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado")):
            restore.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        try:
            with ThreadPoolExecutor(1) as thread:  # A notebook's own thread has a loop already.
                thread.submit(asyncio.run, _test_connection(address)).result()
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # Dask has many kinds of error for a bad address.
            raise _unreachable(address, error) from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=CONNECT_SECONDS)


async def _test_connection(address: str) -> None:
    """Connect and hang up. A client would wait for ever on a port that is open but silent."""
    from distributed import Security
    from distributed.comm import connect

    async with asyncio.timeout(CONNECT_SECONDS):
        connection = await connect(address, **Security().get_connection_args("client"))
        await connection.close()


def _require_credentials(address: str) -> None:
    from distributed import Security

    security = Security()
    problem = None
    try:
        if security.get_connection_args("client")["ssl_context"] is None:
            problem = "They are not set"
    except OSError as error:
        # Dask takes a value of several lines as the PEM text itself.
        files = filter(None, (getattr(security, setting) for setting in _TLS_FILES))
        absent = [file for file in files if "\n" not in file and not Path(file).is_file()]
        problem = f"{absent[0]} is not a file" if absent else f"They do not load ({error})"
    if problem:
        raise InputError(
            f"{printable(address)} needs the authority's certificate, and a certificate of your "
            f"own with its key. {printable(problem)}. Name the PEM files in Dask's configuration, "
            "or in the variables\n  " + "\n  ".join(_TLS_FILES.values())
        )


def _unreachable(address: str, error: BaseException) -> InputError:
    while error.__cause__ and str(error.__cause__):
        error = error.__cause__
    reason = printable(str(error)).rstrip(".") or f"no answer in {CONNECT_SECONDS} s"
    if address.startswith("tls://"):
        advice = "that it runs with TLS, and that one authority signed its certificate and yours"
    else:
        advice = "that it is running, and its address: tcp://HOST:PORT, or with TLS tls://HOST:PORT"
    return InputError(
        f"Cannot reach a Dask scheduler at {printable(address)}: {reason}. Check {advice}."
    )
