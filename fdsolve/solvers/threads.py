"""How many threads BLAS may start."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

_THREADS_PAY = 600  # cables; on smaller blocks threaded BLAS is slower than one thread


@cache
def _pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[Any]:
    limit: AbstractContextManager[Any] = _pools().limit(limits=1, user_api="blas")
    return limit


def blas_threads_for(cables: int) -> AbstractContextManager[Any]:
    return one_blas_thread() if cables < _THREADS_PAY else nullcontext()
