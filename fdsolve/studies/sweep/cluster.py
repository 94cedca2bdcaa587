"""A Dask cluster: the executor behind `--scheduler`."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any

from fdsolve.errors import CaseError
from fdsolve.studies.sweep.build import build

_CONNECT_SECONDS = 10
_GRACE = 15.0  # seconds without a worker; one that is restarted is back sooner
_LOOK_EVERY = 1.0  # seconds


class Cluster(Executor):
    """A client's executor, which refuses work once the cluster has lost all its workers."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._looked = time.monotonic()
        self._empty_since: float | None = None

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        if (now := time.monotonic()) - self._looked >= _LOOK_EVERY:
            self._looked = now
            if self._client.nthreads():
                self._empty_since = None
            elif self._empty_since is None:
                self._empty_since = now
            elif now - self._empty_since > _GRACE:
                raise ConnectionError(f"the cluster has had no workers for {_GRACE:g} s")
        future: Future[Any] = self._executor.submit(task, *arguments, **options)
        return future


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise CaseError('--scheduler needs Dask: in the project, pip install ".[dask]"') from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # failures become rows instead
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CaseError(f"--scheduler: no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise CaseError(f"--scheduler: the cluster at {address} has no workers") from None
        _require_this_build(client)
        yield Cluster(client)


def _require_this_build(client: Any) -> None:
    """Each run checks too, for a worker may join later."""
    for worker, theirs in client.run(build, on_error="return").items():
        if theirs != build() and not isinstance(theirs, OSError):  # that worker has just left
            has = theirs if isinstance(theirs, str) else f"in another version, or none ({theirs})"
            raise CaseError(
                f"--scheduler: the worker at {worker} has fdsolve {has}, and this is {build()}. "
                "Install the same version on every machine, and restart the workers."
            )
