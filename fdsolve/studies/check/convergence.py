"""A rope solved well past the accuracy of any comparison, and sampled all over."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from fdsolve._types import Floats, Progress, silent
from fdsolve.errors import NoSolutionError, TooLargeError
from fdsolve.rope import Rope
from fdsolve.rope.case import rounding
from fdsolve.scheme.assembly import count_unknowns
from fdsolve.scheme.mesh import Mesh
from fdsolve.solution.accuracy.extrapolation import Extrapolation
from fdsolve.solution.fields.richardson import raw_field
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import solve_rope
from fdsolve.solvers.direct import LinearSolver
from fdsolve.solvers.guard import guarded
from fdsolve.studies.check.findings import EXACT, Comparison, Overlay, Refinement
from fdsolve.studies.check.samples import before_a_handover

_MOST_POINTS = 600
_ROUNDING = 1e-10  # an error below this has no order
_FORMULA_VALUES = 20_000
_TO_TELL_EXACT = 1e-8  # a smaller slip passes for exact; it takes about one more mesh than 1e-6


def finest_tolerance(rope: Rope) -> float:
    """Returns the least error that a check asks for. A law's kinks make further digits dear."""
    return 1e-9 if rope.linear else EXACT


def tolerance_for(rope: Rope, within: float, to_tell_exact: bool) -> float:
    """Returns the tolerance that leaves our own error well under the difference allowed."""
    # With a cover, at an age and in a free rope too, further digits are dear or lost to rounding.
    dear = not rope.linear or rope.cover or rope.age or rope.sideways == "free"
    finer = to_tell_exact and not dear
    return min(_TO_TELL_EXACT if finer else EXACT, max(within / 10, finest_tolerance(rope)))


def observed_order(errors: tuple[float, ...]) -> float | None:
    """Returns the order shown by the last two of the errors on meshes of half the step each."""
    if len(errors) < 2 or min(errors[-2:]) < _ROUNDING:
        return None
    return math.log2(errors[-2] / errors[-1])


def attempted(name: str, compare: Callable[[], Comparison]) -> Comparison:
    """Compares for a rope that is known to have a solution: a method that finds none disagrees."""
    try:
        return compare()
    except NoSolutionError as error:
        return Comparison(name, 1.0, EXACT, remarks=(f"{name}: no answer. {error}",))


class Convergence:
    """A rope's solution, together with the meshes from which it was extrapolated."""

    def __init__(
        self,
        case: Rope,
        tolerance: float = EXACT,
        progress: Progress = silent,
        method: str = "spsolve",
        solver: LinearSolver | None = None,
    ) -> None:
        self.case, self.tolerance = case, tolerance
        try:
            self.result = solve_rope(case, tolerance, method, solver, progress)
        except TooLargeError:
            self.tolerance = max(case.tolerance, 1e-4)
            self.result = solve_rope(case, self.tolerance, method, solver, progress)
        self.model = self.result.model
        self.case = self.result.case  # with a cover, it may have gained links for the tolerance
        self.extrapolation = self.result.extrapolation

    @cached_property
    def x(self) -> Floats:
        """Both faces of the stations, and points between the nodes of every mesh."""
        mesh, spans = Mesh(self.model.grading, 0), self.model.spans
        # Just clear of a station, so that a closed form cannot take the point for the other face.
        clear = 3 * rounding(
            self.case, np.maximum(*np.abs([spans.stations[:-1], spans.stations[1:]]))
        )
        wide = spans.lengths > 100 * clear
        faces = np.concatenate(
            [(spans.stations[:-1] + clear)[wide], (spans.stations[1:] - clear)[wide]]
        )
        between = (mesh.x + 0.3 * mesh.width)[(mesh.width > 0) & wide[mesh.span]]
        thinned = (points[:: 1 + len(points) // _MOST_POINTS] for points in (faces, between))
        return np.unique(np.concatenate(list(thinned)))

    def disturbed_places(self, quantity: str) -> Floats:
        """Returns where to try a formula. Far down an open end, a displacement dwarfs the rest."""
        result = self.result
        if quantity == "opening":
            return np.unique([item.x for item in result.breaks])
        (start, end), reach = self.model.spans.extent, 30 / self.model.grading.fastest_decay
        x = self.x[(self.x >= start - reach) & (self.x <= end + reach)]
        x = x[~before_a_handover(self.case, x)]
        peaks = result.max_force, result.min_force, result.max_shear
        # Thinning must lose neither the peaks nor a faint defect, which shows only at its edges.
        stations = self.model.spans.stations
        kept = [*(peak.x for peak in peaks), *stations[:: 1 + len(stations) // _MOST_POINTS]]
        nearest = [np.abs(x - place).argmin() for place in kept]
        return np.union1d(x[:: 1 + len(x) * self.case.layout.count // _FORMULA_VALUES], x[nearest])

    def each_mesh(self) -> Iterator[tuple[int, RopeSolution]]:
        """Yields each level, and the solution on that mesh alone."""
        for solution in self.extrapolation.levels:
            with guarded(self.case.cross_section.count):
                alone = Extrapolation(self.model, [solution], silent, self.extrapolation)
            yield solution.level, RopeSolution(alone, self.result.method)

    @cached_property
    def _raw_forces(self) -> list[Floats]:
        """On each mesh: at `x`, and last at the peak."""
        x, spans = np.append(self.x, self.result.max_force.x), self.model.spans
        span = np.clip(np.searchsorted(spans.stations, x) - 1, 0, spans.count - 1)
        fields = (
            raw_field(self.model, s, range(spans.count), None) for s in self.extrapolation.levels
        )
        return [field.at(span, x).force.T for field in fields]

    def raw_errors(self, exact: Floats) -> tuple[float, ...]:
        scale = self.extrapolation.scales.force
        return tuple(float(np.abs(raw[:-1] - exact).max() / scale) for raw in self._raw_forces)

    @cached_property
    def _own_errors(self) -> tuple[float, ...]:
        """Of each mesh, against the extrapolated field."""
        return self.raw_errors(self.result.force(self.x))

    def refinements(self) -> list[Refinement]:
        errors, cable = self._own_errors, self.result.max_force.cable
        return [
            Refinement(
                count_unknowns(self.model, self.extrapolation.levels[number].level),
                float(raw[-1, cable - 1]),
                errors[number],
                observed_order(errors[: number + 1]),
            )
            for number, raw in enumerate(self._raw_forces)
        ]

    def allowed(self, doubt: float = 0.0) -> float:
        """A slip in a solver inflates its own estimate, which thus excuses only the tolerance."""
        most = max(self.tolerance, self.case.tolerance)
        return max(EXACT, min(self.result.error_estimate + doubt, most))

    def against(
        self, name: str, other: Any, called: str, doubt: float = 0.0, fields: tuple[str, ...] = ()
    ) -> Comparison:
        """Compares whole fields, by default all three, with an object that has the same methods.

        The other is `called` so in the overlay, and `doubt` is its own error estimate.
        """
        result, extrapolation, x = self.result, self.extrapolation, self.x
        # A displacement is judged by the disturbance in it, not by the rope's far larger stretch.
        # Only at an age does the stretch count: the step in time leaves an error in proportion.
        moved = result.displacement(x)
        spread = np.abs(moved).max() if self.case.age else np.ptp(moved, axis=1).max()
        scales = {
            "force": extrapolation.scales.force,
            "displacement": max(spread, extrapolation.natural_slip),
            "shear_angle": extrapolation.scales.angle,
        }
        theirs = {name: getattr(other, name)(x) for name in fields or scales}
        shares = {
            name: float(np.abs(values - getattr(result, name)(x)).max(initial=0) / scales[name])
            for name, values in theirs.items()
        }
        errors = self.raw_errors(np.nan_to_num(theirs["force"]))
        return Comparison(
            name,
            max(share if math.isfinite(share) else 1.0 for share in shares.values()),
            self.allowed(doubt),
            observed_order(errors),
            errors=errors,
            overlay=self._overlay(other, called),
        )

    def against_values(self, name: str, misfit: Callable[[RopeSolution], float]) -> Comparison:
        """Compares by a function that gives a solution's difference from some exact values."""
        errors = tuple(misfit(mesh) for _, mesh in self.each_mesh())
        order = observed_order(errors)
        return Comparison(name, misfit(self.result), self.allowed(), order, errors=errors)

    def _overlay(self, other: Any, called: str) -> Overlay:
        result, spans = self.result, self.model.spans
        # The force beside a break fades as one exponential between two cables, and as a power of x
        # among many.
        decay_lengths = min(2.5 * self.case.layout.count, 15)
        centre, reach = result.max_shear.x, decay_lengths / self.model.grading.fastest_decay
        start, end = max(centre - reach, spans.stations[0]), min(centre + reach, spans.stations[-1])
        x = np.linspace(start, end, 61)
        x = np.union1d(x, spans.stations[(spans.stations > x[0]) & (spans.stations < x[-1])][:50])
        ours, theirs = result.force(x) / 1e3, other.force(x) / 1e3
        cables = dict.fromkeys([int(ours.max(axis=0).argmax()), int(ours.min(axis=0).argmin())])
        curves = {f"cable {cable + 1}": (ours[:, cable], theirs[:, cable]) for cable in cables}
        return Overlay("x [m]", "force [kN]", x, curves, called)

    def own_checks(self) -> list[Comparison]:
        """Returns the checks that apply to any rope."""
        extrapolation = self.extrapolation
        errors = self._own_errors
        return [
            Comparison(
                "Mesh refinement: the error estimate",
                extrapolation.estimate,
                max(EXACT, self.case.tolerance),
                observed_order(errors),
                errors=errors,
            ),
            Comparison("Equilibrium: forces sum to the tension", extrapolation.equilibrium, EXACT),
            Comparison("Residual of the difference equations", extrapolation.residual, EXACT),
        ]
