"""Local processes that may die: the executor behind `--workers`.

A ProcessPoolExecutor fails every run, present and later, when one of its processes dies, and on
Windows it can wait for only 61 of them. Here each process has a thread that waits for it alone.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing import resource_tracker
from typing import Any

_ATTEMPTS = 3  # a run that kills this many workers is the cause itself
_HOPELESS = 20  # runs lost in a row, beyond one for each worker: then no more are started


class Workers(ThreadPoolExecutor):
    def __init__(self, count: int) -> None:
        super().__init__(count, initializer=_leave_ctrl_c_to_the_main_thread)
        self._workers: dict[int, tuple[Any, Any]] = {}  # each thread's process and pipe
        self._turn = threading.Lock()
        self._ended = False
        self._lost, self._most_lost = 0, count + _HOPELESS

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        return super().submit(self._call, (task, arguments, options))

    def __exit__(self, *_: object) -> None:
        """Nobody waits for the runs that are under way."""
        self.shutdown(wait=False, cancel_futures=True)
        with self._turn:
            self._ended = True
            for process, _pipe in self._workers.values():
                process.kill()
        self.shutdown()
        for thread in list(self._workers):
            self._bury(thread)

    def _call(self, call: Any) -> Any:
        for _ in range(_ATTEMPTS):
            pipe = self._pipe()
            try:
                pipe.send(call)
                result, error = pipe.recv()
            except (EOFError, OSError):
                status = self._bury(threading.get_ident())
                continue
            self._lost = 0
            if error:
                raise error
            return result
        self._lost += 1
        how = f"by signal {-status}" if status < 0 else f"with status {status}"
        raise ChildProcessError(
            f"{_ATTEMPTS} workers in turn ended on this run, the last {how}. Is memory short?"
        )

    def _pipe(self) -> Any:
        """To this thread's process, which is started if there is none."""
        with self._turn:
            if self._ended or self._lost >= self._most_lost:
                raise ChildProcessError("workers kept ending, so no more were started")
            if (thread := threading.get_ident()) not in self._workers:
                # Forking would copy the threads of BLAS and of the progress bar in any state.
                context = multiprocessing.get_context("spawn")
                ours, theirs = context.Pipe()
                with theirs:
                    process = context.Process(target=_serve, args=(theirs,), daemon=True)
                    process.start()
                self._workers[thread] = process, ours
            return self._workers[thread][1]

    def _bury(self, thread: int) -> int:
        with self._turn:
            process, pipe = self._workers.pop(thread)
            pipe.close()
            process.join(1)
            process.kill()
            process.join()
            return int(process.exitcode)


def _leave_ctrl_c_to_the_main_thread() -> None:
    """A process inherits this from the thread that starts it, so it holds during imports too."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # its start would lift the block
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    answer: tuple[Any, Exception | None]
    while True:
        try:
            task, arguments, options = pipe.recv()
            answer = task(*arguments, **options), None
        except Exception as error:
            answer = None, error
        try:
            pipe.send(answer)
        except OSError:  # the other end is closed
            return


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
