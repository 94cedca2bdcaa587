"""Refines the mesh until the error estimate is within the tolerance, or can fall no further."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fdsolve import memory
from fdsolve._types import Progress
from fdsolve.errors import BreakdownError, TooLargeError
from fdsolve.scheme.model import Model
from fdsolve.solution.extrapolation import Extrapolation, UnbalancedError
from fdsolve.solution.fields import MeshSolution
from fdsolve.solvers import direct
from fdsolve.solvers.condensed import solver as condensed
from fdsolve.solvers.direct import LinearSolver
from fdsolve.solvers.threads import blas_threads_for

_FIRST_JUDGED = 2  # two levels can agree by chance; three are the fewest that are trusted
_USUALLY_REACHED = (1e-5, 3e-8)  # at best, by that level and the next: less need not be surveyed
FINEST = 7
_SMALL = 10_000  # unknowns, up to which `auto` takes spsolve


class Levels:
    """The solutions on successive levels, by one method."""

    def __init__(
        self, model: Model, method: str, progress: Progress, solver: LinearSolver | None = None
    ) -> None:
        self.model, self.progress, self.solver = model, progress, solver
        self.method = "custom" if solver else _choose(model) if method == "auto" else method
        self.levels: list[MeshSolution] = []
        self._condenser: condensed.Condenser | None = None

    def up_to(self, level: int) -> list[MeshSolution]:
        module = condensed if self.method == "condensed" else direct
        module.require_memory(self.model, level)
        while len(self.levels) <= level:
            self.levels.append(self._solve(len(self.levels)))
        return self.levels[: level + 1]

    def _solve(self, level: int) -> MeshSolution:
        if self.method != "condensed":
            self.progress(f"mesh {level + 1}", 0, 1)
            return direct.solve_directly(self.model, level, self.solver)
        self._condenser = self._condenser or condensed.Condenser(self.model, self.progress)
        return self._condenser.solve(level, self.progress)

    def refine(self, tolerance: float, at_least: int = 0) -> tuple[Extrapolation, str | None]:
        """The best extrapolation, and why it misses the tolerance, if it does."""
        lowest = max(_FIRST_JUDGED, at_least)
        first = max(_FIRST_JUDGED + sum(tolerance < usual for usual in _USUALLY_REACHED), lowest)
        attempts, cause = [], "rounding errors stop further refinement"
        try:
            for level in range(first, FINEST + 1):
                attempts.append(extrapolation := self.extrapolation(level))
                if extrapolation.estimate <= tolerance:
                    return extrapolation, None
                stalled = len(attempts) > 1 and extrapolation.estimate > 0.7 * attempts[-2].estimate
                if stalled and extrapolation.estimate < 100 * max(extrapolation.residual, 1e-10):
                    break
            else:  # a coarser mesh may have a smaller estimate only because it saw less
                return attempts[-1], "the finest mesh was reached"
        except (TooLargeError, FloatingPointError) as error:
            if not attempts and (first == lowest or isinstance(error, TooLargeError)):
                raise
            if isinstance(error, TooLargeError):
                return attempts[-1], f"a finer mesh does not fit. {error}".rstrip(".")
        attempts += map(self.extrapolation, range(lowest, first))  # these have less rounding
        best = min(attempts, key=lambda extrapolation: extrapolation.estimate)
        return best, cause if best.estimate > tolerance else None

    def extrapolation(self, level: int) -> Extrapolation:
        return Extrapolation(self.model, self.up_to(level), self.progress)


def _choose(model: Model) -> str:
    if (model.grading.sliver & (model.grading.decay > 0)).any():
        return "condensed"  # such a span leaves the assembled matrix nearly singular
    unknowns = model.grading.unknowns(_FIRST_JUDGED)
    if unknowns <= _SMALL:
        return "spsolve"
    # Under a varying law the condensed method needs a dense block at every node.
    cross, cells = model.cross, model.grading.cells
    dense = int(cells[model.spans.varies].sum() << _FIRST_JUDGED) * 4.0 * cross.count**2
    sparse = memory.spsolve_bytes(unknowns, cross.count, len(cross.links))
    return "spsolve" if dense > sparse and 4 * unknowns < memory.SPSOLVE_UNKNOWNS else "condensed"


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
