"""A solved rope's quantities as text."""

from dataclasses import dataclass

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
        """'3 to 4.5'; across a loop's seam, '4199.9 to 0.05'."""
        end = self.result.case.course.shown_end(start, end)
        return " to ".join(dict.fromkeys(position(round(x, decimals)) for x in (start, end)))
