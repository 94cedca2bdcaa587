"""Judges the user's own numbers row by row, and says what can be seen when they disagree."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve._words import counted, metres
from fdsolve.errors import CaseError
from fdsolve.solution.rope import RopeSolution
from fdsolve.studies.check.findings import Comparison, JudgedRow, Overlay

UNITS = {"force": ("kN", 1e3), "load_factor": ("-", 1.0), "displacement": ("mm", 1e-3)}
_POINTS_AT_ONCE = 2000


@dataclass(frozen=True)
class Samples:
    """The user's values in SI units, one entry for each row."""

    name: str
    quantity: str
    cable: Ints  # from 1
    x: Floats
    value: Floats
    rounding: Floats
    line: list[int] | None = None


class Judge:
    def __init__(self, result: RopeSolution, samples: Samples, within: float) -> None:
        self.result, self.samples = result, samples
        self.count = result.case.layout.count
        self.ours = self._ours(samples.cable)
        self.scale = float(np.nanmax(np.abs(np.append(self.ours, 0.0))))
        # Rows that are all zero, such as a broken cable's force, have no size of their own.
        natural = {
            "force": result.max_force.value,
            "load_factor": result.max_force.load_factor,
            "displacement": result.extrapolation.natural_slip,
        }[samples.quantity]
        self.scale = self.scale if self.scale > 1e-6 * natural else natural
        if samples.quantity == "displacement" and samples.line is None:
            self.scale = natural  # a formula has all its digits: judge it by the disturbance
        self.within = within * self.scale
        self.allowed = np.maximum(self.within, samples.rounding * (1 + 1e-9))

    def _ours(self, cable: Ints) -> Floats:
        """For each row, on the face of a break that is nearer to it. NaN for no such cable."""
        samples, field = self.samples, getattr(self.result, self.samples.quantity)
        faces = np.empty((2, len(cable)))
        column = np.clip(cable - 1, 0, self.count - 1)
        for rows in np.array_split(np.argsort(samples.x), 1 + len(cable) // _POINTS_AT_ONCE):
            x, point = np.unique(samples.x[rows], return_inverse=True)
            faces[:, rows] = [field(x, side)[point, column[rows]] for side in ("left", "right")]
        left, right = np.abs(faces - samples.value)
        return np.where(column == cable - 1, np.where(left < right, *faces), np.nan)

    def verdict(self) -> tuple[Comparison, list[JudgedRow]]:
        samples = self.samples
        miss = np.abs(samples.value - self.ours)
        # A row with no number on one side misses by all of the scale, or more if that is allowed.
        miss = np.where(np.isfinite(miss), miss, np.maximum(self.scale, 2 * self.allowed))
        difference, allowed = miss / self.scale, self.allowed / self.scale
        lines: Sequence[int | None] = samples.line or [None for _ in miss]
        rows = [
            JudgedRow(line, cable, x, _finite(value), _finite(ours), off, most, off <= most)
            for line, cable, x, value, ours, off, most in zip(
                lines,
                *(a.tolist() for a in (samples.cable, samples.x, samples.value, self.ours)),
                *(difference.tolist(), allowed.tolist()),
                strict=True,
            )
        ]
        wrong = [row for row in rows if not row.agrees]
        worst = max(wrong or rows, key=lambda row: row.difference / (1 if wrong else row.allowed))
        remarks = [f"{len(wrong):,} of {counted(len(rows), 'row')} disagree. {self._worst(worst)}"]
        if wrong:
            remarks += self._patterns()
            remarks += self._sums()
        comparison = Comparison(
            samples.name,
            worst.difference,
            worst.allowed,
            None,
            tuple(remarks),
            (),
            self._overlay(worst),
        )
        return comparison, rows

    def warnings(self) -> Iterator[str]:
        """Where an agreement says less than it seems to."""
        miss = np.nan_to_num(np.abs(self.samples.value - self.ours))
        coarse = miss[(miss > self.within) & (miss <= self.allowed)]
        if len(coarse):
            yield (
                f"The agreement of {counted(len(coarse), 'row')} rests on the rounding of few "
                f"digits: they differ by up to {100 * coarse.max() / self.scale:.2g} %."
            )
        slip = self.result.extrapolation.natural_slip
        if self.samples.quantity == "displacement" and self.within > 0.1 * slip:
            yield (
                f"The rope's stretch lets a displacement be {1e3 * self.within:.2g} mm off, which "
                "can hide a whole disturbance. Compare forces, or lower --within."
            )

    def _worst(self, row: JudgedRow) -> str:
        unit, size = UNITS[self.samples.quantity]
        theirs, ours = (
            "no number" if v is None else f"{v / size:.7g} {unit}".removesuffix(" -")
            for v in (row.value, row.ours)
        )
        line = f"line {row.line}, " if row.line else ""
        place = f"{line}cable {row.cable} at x = {metres(row.x)}"
        if row.ours is None:
            return f"The worst: {place}; there is no such cable."
        return f"The worst: {place}, {theirs} against our {ours}."

    def _fits(self, predicted: Floats, stretch: float = 1.0) -> bool:
        """Whether a guess explains the rows; their own scale then sets what is allowed."""
        known = np.isfinite(predicted)
        allowed = np.maximum(self.within * stretch, self.samples.rounding)
        return bool(
            known.any() and (np.abs(self.samples.value - predicted) <= allowed)[known].all()
        )

    def _patterns(self) -> Iterator[str]:
        samples, ours = self.samples, self.ours
        if not np.isfinite(samples.value).all():
            yield "Some values are NaN or infinite: does an exponential overflow?"
        elif self._fits(self._ours(samples.cable + 1)):
            yield "The values fit if the cables are counted from 0. Here they count from 1."
        elif (samples.cable == 0).any():
            yield "There is no cable 0: are the cables counted from 0? Here they count from 1."
        elif self._fits(self._ours(self.count + 1 - samples.cable)):
            yield "The values fit if the cables are counted from the other edge."
        elif np.ptp(ours) > 10 * self.within:  # among equal values, any pattern would fit
            yield from self._linear_patterns()
        elif abs(ours.mean()) > self.within and self._fits(
            np.full(len(ours), samples.value.mean())
        ):
            yield _constant_factor(samples.value.mean() / ours.mean())

    def _linear_patterns(self) -> Iterator[str]:
        value, ours = self.samples.value, self.ours
        factor = float(value @ ours / (ours @ ours))
        slope, offset = np.polyfit(ours, value, 1)
        unit, size = UNITS[self.samples.quantity]
        if self._fits(-ours):
            yield "The values are ours with the opposite sign."
        elif self._fits(factor * ours, abs(factor)):
            yield _constant_factor(factor)
        elif self._fits(ours + (shift := float((value - ours).mean()))):
            yield (
                f"The values are ours plus a constant, {shift / size:.5g} {unit.strip('-')}".strip()
                + "."
            )
        elif len(value) > 2 and self._fits(slope * ours + offset, max(abs(slope), 1)):
            change = (
                "has the opposite sign" if abs(slope + 1) < 1e-2 else f"is {slope:.5g} times ours"
            )
            yield f"The departure from the undisturbed value {change}."

    def _sums(self) -> Iterator[str]:
        """Where the rows give a whole section, its forces must sum to the tension there."""
        samples = self.samples
        if samples.quantity == "displacement":
            return
        to_force = self.result.nominal_force if samples.quantity == "load_factor" else 1.0
        x, section, count = np.unique(samples.x, return_inverse=True, return_counts=True)
        distinct = np.unique(np.column_stack([section, samples.cable]), axis=0)[:, 0]
        whole = (count == self.count) & (np.bincount(distinct) == self.count)
        total, slack = (np.bincount(section, v)[whole] for v in (samples.value, samples.rounding))
        tension = self.result.force(x[whole]).sum(axis=1) / to_force
        excess = np.nan_to_num(np.abs(total - tension) - slack - self.within - 1e-5 * tension)
        if (excess > 0).any():
            i = excess.argmax()
            yield (
                f"At x = {metres(x[whole][i])} the forces sum to {total[i] * to_force / 1e3:.6g} "
                f"kN, not to the tension, {tension[i] * to_force / 1e3:.6g} kN."
            )

    def _overlay(self, worst: JudgedRow) -> Overlay:
        """Through the worst row: along its cable or across its section, whichever has more rows."""
        samples, (unit, size) = self.samples, UNITS[self.samples.quantity]
        along, across = samples.cable == worst.cable, samples.x == worst.x
        label, name, axis, rows = (
            ("x [m]", f"cable {worst.cable}", samples.x, along)
            if along.sum() > across.sum()
            else ("cable", f"x = {metres(worst.x)}", samples.cable.astype(float), across)
        )
        order = np.flatnonzero(rows)[np.argsort(axis[rows])]
        curves = {name: (self.ours[order] / size, samples.value[order] / size)}
        return Overlay(label, f"{samples.quantity.replace('_', ' ')} [{unit}]", axis[order], curves)


def _constant_factor(factor: float) -> str:
    power = math.log10(abs(factor) or 1)
    hint = " Check the units." if round(power) and abs(power - round(power)) < 1e-3 else ""
    return f"The values are ours times a constant factor, {factor:.5g}.{hint}"


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def sample_formula(
    formula: Callable[[int, float], float], quantity: str, count: int, x: Floats
) -> Samples:
    def value(cable: int, at: float) -> float:
        try:
            with np.errstate(all="ignore"):
                return float(formula(cable, at))
        except OverflowError:
            return math.nan
        except Exception as error:
            raise CaseError(
                f"formula({cable}, {at:.6g}) failed: {error!r}. It gets a cable's number, from "
                f"1 to {count}, and x in metres, and returns one number."
            ) from error

    cables, points = np.tile(np.arange(1, count + 1), len(x)), np.repeat(x, count)
    values = np.array(list(map(value, cables.tolist(), points.tolist())))
    return Samples("Your formula", quantity, cables, points, values, np.zeros(len(values)))
