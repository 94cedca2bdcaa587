"""A solved rope's quantities as text."""

from collections.abc import Sequence
from dataclasses import dataclass

from fdsolve._words import numbered
from fdsolve.report.figures.naming import cable_name, pair_name
from fdsolve.report.words.digits import position, supported
from fdsolve.solution.rope import RopeSolution


@dataclass(frozen=True)
class Numbers:
    """A result's quantities in an engineer's units, rounded by its error estimate."""

    result: RopeSolution

    @property
    def force_error(self) -> float:
        return self.result.noise * self.result.extrapolation.scales.force

    def kn(self, force: float) -> str:
        return supported(force / 1e3, self.force_error / 1e3)

    def factor(self, force: float, most: int = 5) -> str:
        nominal = self.result.nominal_force
        return supported(force / nominal, self.force_error / nominal, most)

    def mm(self, opening: float) -> str:
        error = self.result.noise * self.result.extrapolation.scales.opening
        return supported(opening * 1e3, error * 1e3, 3)

    def rough(self, value: float) -> str:
        return supported(value, abs(value) * self.result.noise, 3)

    def stretch(self, start: float, end: float, decimals: int = 4) -> str:
        """Writes such as '3 to 4.5', or across a loop's seam '4199.9 to 0.05'."""
        end = self.result.case.course.shown_end(start, end)
        return " to ".join(dict.fromkeys(position(round(x, decimals)) for x in (start, end)))

    def cable_at(self, cable: int, x: float) -> str:
        """Writes such as 'cord 3 at x = 1 m', and within a belt's splice 'leaving cord 3 ...'."""
        return f"{cable_name(self.result.case, cable, x)} at x = {position(x)} m"

    def link_at(self, cables: Sequence[int], x: float) -> str:
        """Writes the same for a link's two cables."""
        case = self.result.case
        names = (
            pair_name(case, cables[0], cables[1], x)
            if case.splices
            else numbered(case.member, cables)
        )
        return f"{names} at x = {position(x)} m"
