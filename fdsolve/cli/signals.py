"""Stopping in good order, whoever asks for it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def interruptible() -> Iterator[None]:
    """SIGTERM and a lost terminal count as Ctrl-C, and only the first of them counts.

    A second, impatient one must not lose what the first one keeps.
    """
    stops = _signals_to_take()

    def interrupt(*_: object) -> None:
        for stop in stops:
            signal.signal(stop, signal.SIG_IGN)
        raise KeyboardInterrupt

    previous = {stop: signal.signal(stop, interrupt) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in previous.items():
            signal.signal(stop, handler)


def _signals_to_take() -> list[signal.Signals]:
    if threading.current_thread() is not threading.main_thread():  # only it may set a handler
        return []
    # Inside another such block, that one's handlers stay: they may be ignoring by now.
    if signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        return []
    stops = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        stops.append(signal.SIGHUP)
    return stops
