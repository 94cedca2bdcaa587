"""A Dask cluster: the executor behind `--scheduler`."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager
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
    """Connects to a scheduler, once it is known to have workers that can do our runs."""
    try:
        import distributed
    except ImportError:
        raise CaseError('--scheduler needs Dask: in the project, pip install ".[dask]"') from None
    for name in ("distributed", "distributed.client"):  # failures become rows or errors instead
        logging.getLogger(name).setLevel(logging.CRITICAL)
    ours, theirs = distributed.__version__, _scheduler_version(address)
    with ExitStack() as connection:
        try:
            client = connection.enter_context(_connect(address))
            _require_a_worker(client, address)
            if theirs != ours:  # another version may accept a client, and then drop its tasks
                client.submit(int, pure=False, priority=1).result(_CONNECT_SECONDS)
            _require_this_build(client)
        except CaseError:
            raise
        except Exception as error:
            if theirs != ours:
                raise CaseError(
                    f"--scheduler: the scheduler at {address} has Dask {theirs}, and this machine "
                    f"has Dask {ours}. They do not work together ({_described(error)}). "
                    "Install the same version on every machine."
                ) from None
            if isinstance(error, OSError):
                raise _no_answer(address, error) from None
            raise
        yield Cluster(client)


def _described(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _no_answer(address: str, error: Exception) -> CaseError:
    return CaseError(f"--scheduler: no Dask scheduler answers at {address}: {_described(error)}")


def _scheduler_version(address: str) -> str:
    """Asks without a client, whose greeting only a scheduler of about its own age understands."""
    from distributed import Security, rpc

    async def ask() -> Any:
        security = Security().get_connection_args("client")
        async with rpc(address, timeout=_CONNECT_SECONDS, connection_args=security) as scheduler:
            return await asyncio.wait_for(scheduler.versions(), 2 * _CONNECT_SECONDS)

    try:
        return str(asyncio.run(ask())["packages"]["distributed"])
    except (OSError, ValueError) as error:
        raise _no_answer(address, error) from None
    except Exception:
        return "of an unknown version"


def _connect(address: str) -> Any:
    import distributed

    class Client(distributed.Client):  # type: ignore[misc]
        def __del__(self) -> None:
            """Dask's own would wait for a connection that failed, and then print a traceback."""

    return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)


def _require_a_worker(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
    except TimeoutError:
        raise CaseError(f"--scheduler: the cluster at {address} has no workers") from None


def _require_this_build(client: Any) -> None:
    """Each run checks too, for a worker may join later."""
    for worker, theirs in client.run(build, on_error="return").items():
        if theirs != build() and not isinstance(theirs, OSError):  # that worker has just left
            has = theirs if isinstance(theirs, str) else f"in another version, or none ({theirs})"
            raise CaseError(
                f"--scheduler: the worker at {worker} has fdsolve {has}, and this is {build()}. "
                "Install the same version on every machine, and restart the workers."
            )
