"""Refines the mesh until the error estimate is within the tolerance, or can fall no further."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fdsolve._types import Progress
from fdsolve.errors import NoSolutionError, TooLargeError
from fdsolve.numerics import condensed, direct, memory
from fdsolve.numerics.direct import LinearSolver
from fdsolve.numerics.fields import Solution
from fdsolve.numerics.problem import Problem
from fdsolve.numerics.survey import Survey, UnbalancedError
from fdsolve.numerics.threads import blas_threads_for

_FIRST_JUDGED = 2  # two levels can agree by chance; three are the fewest that are trusted
_USUALLY_REACHED = (1e-5, 3e-8)  # at best, by that level and the next: less need not be surveyed
FINEST = 7
_SMALL = 10_000  # unknowns, up to which `auto` takes spsolve


class Ladder:
    """The solutions on successive levels, by one method."""

    def __init__(
        self, problem: Problem, method: str, progress: Progress, solver: LinearSolver | None = None
    ) -> None:
        self.problem, self.progress, self.solver = problem, progress, solver
        self.method = "custom" if solver else _choose(problem) if method == "auto" else method
        self.levels: list[Solution] = []
        self._condenser: condensed.Condenser | None = None

    def up_to(self, level: int) -> list[Solution]:
        module = condensed if self.method == "condensed" else direct
        module.require_memory(self.problem, level)
        while len(self.levels) <= level:
            self.levels.append(self._solve(len(self.levels)))
        return self.levels[: level + 1]

    def _solve(self, level: int) -> Solution:
        if self.method != "condensed":
            self.progress(f"mesh {level + 1}", 0, 1)
            return direct.solve_directly(self.problem, level, self.solver)
        self._condenser = self._condenser or condensed.Condenser(self.problem, self.progress)
        return self._condenser.solve(level, self.progress)

    def refine(self, tolerance: float, at_least: int = 0) -> tuple[Survey, str | None]:
        """The best survey, and why it misses the tolerance, if it does."""
        lowest = max(_FIRST_JUDGED, at_least)
        first = max(_FIRST_JUDGED + sum(tolerance < usual for usual in _USUALLY_REACHED), lowest)
        surveys, cause = [], "rounding errors stop further refinement"
        try:
            for level in range(first, FINEST + 1):
                surveys.append(survey := self._survey(level))
                if survey.estimate <= tolerance:
                    return survey, None
                stalled = len(surveys) > 1 and survey.estimate > 0.7 * surveys[-2].estimate
                if stalled and survey.estimate < 100 * max(survey.residual, 1e-10):
                    break
            else:  # a coarser mesh may have a smaller estimate only because it saw less
                return surveys[-1], "the finest mesh was reached"
        except (TooLargeError, FloatingPointError) as error:
            if not surveys and (first == lowest or isinstance(error, TooLargeError)):
                raise
            if isinstance(error, TooLargeError):
                return surveys[-1], f"a finer mesh does not fit. {error}".rstrip(".")
        surveys += map(self._survey, range(lowest, first))  # these have less rounding
        best = min(surveys, key=lambda survey: survey.estimate)
        return best, cause if best.estimate > tolerance else None

    def _survey(self, level: int) -> Survey:
        return Survey(self.problem, self.up_to(level), self.progress)


def _choose(problem: Problem) -> str:
    if (problem.grading.sliver & (problem.grading.decay > 0)).any():
        return "condensed"  # such a span leaves the assembled matrix nearly singular
    unknowns = problem.grading.unknowns(_FIRST_JUDGED)
    if unknowns <= _SMALL:
        return "spsolve"
    # Under a varying law the condensed method needs a dense block at every node.
    cross, cells = problem.cross, problem.grading.cells
    dense = int(cells[problem.spans.varies].sum() << _FIRST_JUDGED) * 4.0 * cross.count**2
    sparse = memory.spsolve_bytes(unknowns, cross.count, len(cross.links))
    return "spsolve" if dense > sparse and 4 * unknowns < memory.SPSOLVE_UNKNOWNS else "condensed"


@contextmanager
def guarded(cables: int, own_solver: bool = False) -> Iterator[None]:
    """Turns a numerical breakdown into an error that names its cause, and sets BLAS's threads."""
    # glibc hands freed memory back to the system until it has seen a block this large. The page
    # faults of taking it again for every temporary array would cost a third of a belt's solve.
    np.empty(3 * 2**20)
    try:
        with blas_threads_for(cables), np.errstate(all="raise", under="ignore"):
            yield
    except (FloatingPointError, OverflowError, ZeroDivisionError, np.linalg.LinAlgError) as error:
        if own_solver and isinstance(error, UnbalancedError):
            raise NoSolutionError(f"Your solution does not solve the system: {error}.") from None
        raise NoSolutionError(
            f"The equations cannot be solved in floating point: {error}. The case mixes sizes or "
            "stiffnesses that differ by too many orders of magnitude. Check the units, write 0 for "
            "a factor that is nearly 0, and join breaks that nearly coincide."
        ) from None
    except MemoryError:
        raise TooLargeError(f"The solve ran out of memory. {memory.SHORTEN}") from None
