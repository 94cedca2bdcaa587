"""Shares independent tasks with a forked copy of this process, where that is safe.

A copy has the solved rope already, which a worker of `sweep`'s kind would have to be sent. Only one
is made for a job, for each needs memory of its own. Whatever goes wrong in it, its tasks are
done again here, so results and errors are the same as without it.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NoReturn, TypeVar

S = TypeVar("S")
T = TypeVar("T")


def has_second_core() -> bool:
    """Tells whether a copy may be forked, and would have a core to itself.

    Forking is not safe beside other threads, or outside Linux. The workers of a sweep, or of the
    user's own pool, have shared out the cores already.
    """
    if sys.platform != "linux" or threading.active_count() > 1 or multiprocessing.parent_process():
        return False
    return len(os.sched_getaffinity(0)) > 1


def on_two_cores(
    task: Callable[[int], T], numbers: Sequence[int], done: Callable[[int], None]
) -> dict[int, T]:
    """Returns the task's result for each number. The copy takes every second one.

    `done` is told now and then about how many are finished.
    """
    own, other = numbers[::2], numbers[1::2]
    with _forked(task, other) as collect:
        results = {}
        for count, number in enumerate(own):
            done(2 * count)
            results[number] = task(number)
        results |= collect()
    return results | {number: task(number) for number in other if number not in results}


def map_on_two_cores(task: Callable[[S], T], items: Sequence[S]) -> list[T]:
    """Returns the task's result for each item, in their order."""
    numbers = range(len(items))
    results = on_two_cores(lambda number: task(items[number]), numbers, lambda _: None)
    return [results[number] for number in numbers]


@contextmanager
def meanwhile(task: Callable[[], T], pays: bool) -> Iterator[Callable[[], T]]:
    """Gives a function that returns the task's result. If it pays, a copy starts on it now."""
    if not (pays and has_second_core()):
        yield task
        return
    with _forked(lambda _: task(), [0]) as collect:
        yield lambda: results[0] if (results := collect()) else task()


@contextmanager
def _forked(
    task: Callable[[int], T], numbers: Sequence[int]
) -> Iterator[Callable[[], dict[int, T]]]:
    """Starts the copy, and gives a function that waits for its results. It ends with the block."""
    reading, writing = os.pipe()
    parent, child = os.getpid(), None

    def collect() -> dict[int, T]:
        with open(reading, "rb", closefd=False) as pipe:
            try:
                return dict(pickle.load(pipe))
            except (EOFError, pickle.UnpicklingError):  # it failed, or was killed
                return {}

    # The copy never sees a signal, so Ctrl-C is told once, and here.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        try:
            with suppress(OSError):  # no memory for a copy, or no more processes are allowed
                child = os.fork()
            if child == 0:
                os.close(reading)
                _serve(task, numbers, writing, parent)
        finally:
            os.close(writing)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        yield collect
    finally:
        os.close(reading)
        if child:
            with suppress(ProcessLookupError, ChildProcessError):  # if SIGCHLD is ignored
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _serve(task: Callable[[int], T], numbers: Sequence[int], writing: int, parent: int) -> NoReturn:
    """Does the copy's share, unless its parent dies first. It never returns to the caller."""
    try:
        results = {number: task(number) for number in numbers if os.getppid() == parent}
        with open(writing, "wb") as pipe:
            pickle.dump(results, pipe)
    finally:
        os._exit(0)
