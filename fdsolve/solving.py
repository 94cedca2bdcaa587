"""Solving a rope: in one call, or stage by stage."""

from functools import cached_property

from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from fdsolve._rules import is_whole
from fdsolve._types import Floats, Ints, Progress, silent
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError, ToleranceError
from fdsolve.numerics import direct
from fdsolve.numerics.assembly import Assembly
from fdsolve.numerics.direct import LinearSolver, NodalSolution, checked_solution
from fdsolve.numerics.problem import Problem
from fdsolve.numerics.refinement import FINEST, Ladder, guarded
from fdsolve.numerics.survey import Survey
from fdsolve.results.result import Result
from fdsolve.rope.case import Rope, Settings


def as_rope(case: object) -> Rope:
    if isinstance(case, Bobbin):
        raise CaseError("this is a bobbin case; use `fdsolve wind`, or fdsolve.wind from Python")
    if not isinstance(case, Rope):
        raise CaseError(f"found a {type(case).__name__}, expected a Rope; fdsolve.load reads one")
    return case


def solve(
    case: Rope | Bobbin,
    tolerance: float | None = None,
    method: str | None = None,
    *,
    solver: LinearSolver | None = None,
    progress: Progress = silent,
) -> Result:
    """Solves a rope to the tolerance. The tolerance and the method default to the case's own.

    `solver(matrix, load)` replaces spsolve on every mesh. If the tolerance cannot be reached,
    `ToleranceError` is raised and carries the best result.
    """
    rope = as_rope(case)
    settings = Settings(
        rope.tolerance if tolerance is None else tolerance,
        rope.method if method is None else method,
    )
    with guarded(rope.cross_section.count, own_solver=solver is not None):
        ladder = Ladder(Problem(rope), settings.method, progress, solver)
        return refined(ladder, settings.tolerance)


def refined(ladder: Ladder, tolerance: float) -> Result:
    survey, cause = ladder.refine(tolerance)
    if cause is None:
        return Result(survey, ladder.method)
    message = (
        f"The tolerance {tolerance:g} was not reached: {cause}. "
        f"The error estimate is {survey.estimate:.1e}."
    )
    raise ToleranceError(message, Result(survey, ladder.method, message))


class System:
    """The finite-difference equations on one mesh: `matrix @ unknowns = load`.

    The unknowns are displacements less `base`, which is the same for all cables at a node.
    """

    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self.matrix: csc_array = assembly.matrix
        self.load: Floats = assembly.load
        self.x: Floats = assembly.mesh.x.copy()
        """The nodes. A break or an edge has two at the same x, one for each face."""
        self.index: Ints = assembly.index.copy()
        """`index[cable - 1, node]` is the unknown's number, or -1 where that value is 0."""

    @cached_property
    def base(self) -> Floats:
        """At each node, the displacement of a rope whose sections stayed plane."""
        mesh = self._assembly.mesh
        return self._assembly.problem.plane.displacement(mesh.span, mesh.offset)

    def result(self, unknowns: ArrayLike) -> Result:
        """The result on this one mesh, with its error measured against a converged solve."""
        assembly, problem = self._assembly, self._assembly.problem
        values = assembly.departure(checked_solution(unknowns, assembly.size))
        with guarded(problem.cross.count, own_solver=True):
            ladder = Ladder(problem, "auto", silent)
            reference, _ = ladder.refine(problem.rope.tolerance, at_least=assembly.mesh.level)
            survey = Survey(problem, [NodalSolution(assembly.mesh, values)], silent, reference)
            return Result(survey, "custom")


def assemble(case: Rope | Bobbin, level: int = 2) -> System:
    """The equations on one of the nested meshes. Each level halves the cells of the one before."""
    rope = as_rope(case)
    if not (is_whole(level) and 0 <= level <= FINEST):
        raise CaseError(f"level: found {level!r}, expected a whole number from 0 to {FINEST}")
    with guarded(rope.cross_section.count):
        problem = Problem(rope)
        direct.require_memory(problem, level)
        return System(Assembly(problem, level))
