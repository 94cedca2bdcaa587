"""Hands a sweep's runs to any executor, and accounts for every one of them."""

import logging
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from fdsolve._types import Progress
from fdsolve.studies.sweep.table import Outcome, Unsolved

_IN_FLIGHT = 1024
_SILENCE = 2.0  # seconds, after which the executor is asked whether it still lives
_LONG_SILENCE = 60.0  # seconds, after which the user is told


def dispatch(
    executor: Executor,
    task: Callable[[Any], Outcome],
    runs: Sequence[Any],
    outcomes: dict[int, Outcome],
    progress: Progress,
) -> None:
    """Fills in `outcomes` as they come, so that an interrupt loses none."""
    waiting = enumerate(runs)
    running: dict[Future[Outcome], int] = {}
    # Not `futures.wait`: it locks every future, and an interrupt meanwhile leaves some locked.
    finished: SimpleQueue[Future[Outcome]] = SimpleQueue()

    def collect(futures: Iterable[Future[Outcome]]) -> None:
        for future in futures:
            error = RuntimeError("cancelled") if future.cancelled() else future.exception()
            outcomes[running[future]] = _lost(error) if error else future.result()
            del running[future]

    heard = asked = time.monotonic()  # when a run last finished, and when we last probed
    told = False
    try:
        while len(outcomes) < len(runs):
            progress("runs", len(outcomes), len(runs))
            try:
                for number, changes in islice(waiting, _IN_FLIGHT - len(running)):
                    future = executor.submit(task, changes)
                    running[future] = number
                    future.add_done_callback(finished.put)
                if time.monotonic() - max(heard, asked) > _SILENCE:
                    executor.submit(int)  # a lost cluster fails no future, but refuses new work
                    asked = time.monotonic()
            except Exception as error:
                collect([future for future in running if future.done()])
                outcomes.update((n, _lost(error)) for n in range(len(runs)) if n not in outcomes)
                return
            with suppress(Empty):
                collect([finished.get(timeout=0.5)])
                heard = time.monotonic()
                continue
            if not told and time.monotonic() - heard > _LONG_SILENCE:
                told = True
                logging.getLogger("fdsolve").warning(
                    f"No run has finished for {_LONG_SILENCE:g} s: they are long, or no worker is "
                    "free. Still waiting; Ctrl-C keeps the finished runs."
                )
    except KeyboardInterrupt:  # what stopped us may have stopped the workers: those are not lost
        done = {future for future in running if future.done() and not future.cancelled()}
        collect(future for future in done if not future.exception())
    finally:
        for future in running:
            with suppress(Exception):  # the executor may be gone
                future.cancel()


def _lost(error: BaseException) -> Unsolved:
    return Unsolved("lost", f"The worker failed: {type(error).__name__}: {error}")
