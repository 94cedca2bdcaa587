"""What every solve runs under."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fdsolve import memory
from fdsolve._threads import blas_threads_for
from fdsolve.errors import BreakdownError, TooLargeError


class UnbalancedError(FloatingPointError):
    """A linear solver's answer does not satisfy the equations."""

    def __init__(self, share: float) -> None:
        super().__init__(f"the forces are out of balance by {share:.1e} of the largest")


@contextmanager
def guarded(cables: int, own_solver: bool = False) -> Iterator[None]:
    """Turns a numerical breakdown into an error that names its cause."""
    # glibc hands freed memory back to the system until it has seen a block this large. The page
    # faults of taking it again for every temporary array would cost a third of a belt's solve.
    np.empty(3 * 2**20)
    try:
        with blas_threads_for(cables), np.errstate(all="raise", under="ignore"):
            yield
    except (FloatingPointError, OverflowError, ZeroDivisionError, np.linalg.LinAlgError) as error:
        if own_solver and isinstance(error, UnbalancedError):
            raise BreakdownError(f"Your solution does not solve the system: {error}.") from None
        raise BreakdownError(
            f"The equations cannot be solved in floating point: {error}. The case mixes sizes or "
            "stiffnesses that differ by too many orders of magnitude. Check the units, write 0 for "
            "a factor that is nearly 0, and join breaks that nearly coincide."
        ) from None
    except MemoryError:
        raise TooLargeError(f"The solve ran out of memory. {memory.SHORTEN}") from None
