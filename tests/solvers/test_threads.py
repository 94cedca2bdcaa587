from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from fdsolve import _threads as threads


def counts():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_solves_that_overlap_leave_blas_as_it_was(order):
    def set_threads(count):  # in a thread that ends, so that it keeps no hold on the setting
        with ThreadPoolExecutor(1) as pool:
            pool.submit(threadpool_limits, count, "blas").result()

    before = max(counts(), default=1)
    set_threads(2)
    if counts() != {2}:
        pytest.skip("this BLAS has no setting for the whole process")
    with ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        solves = [(pool, threads.one_blas_thread()) for pool in (first, second)]
        for pool, solve in solves:
            pool.submit(solve.__enter__).result()
        during = counts()
        for pool, solve in (solves[number] for number in order):
            pool.submit(solve.__exit__, None, None, None).result()
    after = counts()
    set_threads(before)
    assert (during, after) == ({1}, {2})
