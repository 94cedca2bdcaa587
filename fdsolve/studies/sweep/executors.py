"""The executors behind `--workers` and `--scheduler`."""

import logging
import multiprocessing
import signal
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from fdsolve.errors import CaseError

_CONNECT_SECONDS = 10


@contextmanager
def on_ctrl_c(handler: Any) -> Iterator[None]:
    previous = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def interrupt_once(*_: object) -> None:
    """A second, impatient Ctrl-C must not lose the rows that the first one keeps."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


@contextmanager
def local_processes(workers: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    # Forking would copy the threads of BLAS and of the progress bar in whatever state they are.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    try:
        with on_ctrl_c(signal.SIG_IGN):  # started now, they ignore it while they import too
            for _ in range(workers):
                pool.submit(int)
        yield pool
    finally:  # after Ctrl-C, nobody waits for the runs that are under way
        processes = set(multiprocessing.active_children()) - others
        pool.shutdown(wait=False, cancel_futures=True)
        for process in processes:
            process.terminate()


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
        yield client.get_executor(pure=False)
