"""How many threads BLAS may start."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache
from typing import Any

_THREADS_PAY = 600  # cables; on smaller blocks threaded BLAS is slower than one thread
_turn = threading.Lock()


@cache
def _pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limits BLAS to one thread for the time being.

    The limit may hold for the whole process, while other solves run beside this one. So a solve
    that finds the limit already set leaves it alone: it would restore one thread, and for good.
    """
    limit = ExitStack()
    try:
        with _turn:
            if any(pool.num_threads != 1 for pool in _pools().lib_controllers):
                limit.enter_context(_pools().limit(limits=1))
        yield
    finally:
        with _turn:
            limit.close()


def blas_threads_for(cables: int) -> AbstractContextManager[Any]:
    """Returns the context in which a rope of that many cables is solved fastest."""
    return one_blas_thread() if cables < _THREADS_PAY else nullcontext()
