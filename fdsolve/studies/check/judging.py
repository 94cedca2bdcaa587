"""Judges the user's own numbers row by row, and says what can be seen when they disagree."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve._words import counted, metres
from fdsolve.solution.rope import RopeSolution
from fdsolve.studies.check.findings import Comparison, JudgedRow, Overlay, worst_first
from fdsolve.studies.check.lookup import link_columns, natural_size, our_values
from fdsolve.studies.check.samples import QUANTITIES, UserValues

_MOST_ROUNDING = 0.05  # of the largest value: few digits excuse no more


class Judge:
    def __init__(self, result: RopeSolution, samples: UserValues, within: float) -> None:
        self.result, self.samples = result, samples
        self.quantity, self.count = QUANTITIES[samples.quantity], result.case.layout.count
        self.ours = self._ours(samples.members)
        self.scale = float(np.nanmax(np.abs(np.append(self.ours, 0.0))))
        natural = natural_size(result, samples.quantity)
        self.scale = self.scale if self.scale > 1e-6 * natural else natural
        if samples.quantity == "displacement" and samples.line is None:
            self.scale = natural  # a formula has all its digits: judge it by the disturbance
        self.within = within * self.scale
        self.allowed = max(self.within, self._rounding(self.scale))

    def _ours(self, members: Ints) -> Floats:
        return our_values(self.result, self.samples, members)

    def _rounding(self, largest: float) -> float:
        return min(self.samples.rounding * (1 + 1e-9), _MOST_ROUNDING * largest)

    def verdict(self) -> tuple[Comparison, list[JudgedRow]]:
        samples = self.samples
        miss = np.abs(samples.value - self.ours)
        # A row with no number on one side misses by all of the scale, or more if that is allowed.
        miss = np.where(np.isfinite(miss), miss, max(self.scale, 2 * self.allowed))
        difference, allowed = miss / self.scale, self.allowed / self.scale
        lines: Sequence[int | None] = samples.line or [None for _ in miss]
        rows = [
            JudgedRow(
                line, cable, x, _finite(value), _finite(ours), off, allowed, off <= allowed, *other
            )
            for line, (cable, *other), x, value, ours, off in zip(
                lines,
                *(a.tolist() for a in (samples.members, samples.x, samples.value, self.ours)),
                difference.tolist(),
                strict=True,
            )
        ]
        wrong, worst = [row for row in rows if not row.agrees], worst_first(rows)[0]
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
        unit, size = self.quantity.unit, self.quantity.size
        theirs, ours = (
            "no number" if v is None else f"{v / size:.7g} {unit}".removesuffix(" -")
            for v in (row.value, row.ours)
        )
        line = f"line {row.line}, " if row.line else ""
        place = f"{line}{_member(row)} at x = {metres(row.x)}"
        if row.ours is None:
            return f"The worst: {place}; there is no such {self.quantity.of}."
        return f"The worst: {place}, {theirs} against our {ours}."

    def _fits(self, predicted: Floats, stretch: float = 1.0) -> bool:
        """Whether a guess explains the rows; their own scale then sets what is allowed."""
        known = np.isfinite(predicted)
        allowed = max(self.within * stretch, self._rounding(self.scale * stretch))
        return bool(
            known.any() and (np.abs(self.samples.value - predicted) <= allowed)[known].all()
        )

    def _explains(self, predicted: Floats, stretch: float = 1.0) -> bool:
        """Among coarsely rounded values a guess may fit, and yet be hardly better than ours."""
        left, miss = (np.abs(self.samples.value - v).max() for v in (predicted, self.ours))
        return self._fits(predicted, stretch) and 3 * left < miss

    def _patterns(self) -> Iterator[str]:
        samples, ours = self.samples, self.ours
        if not np.isfinite(samples.value).all():
            yield "Some values are NaN or infinite: does an exponential overflow?"
        elif self._fits(self._ours(samples.members + 1)):
            yield "The values fit if the cables are counted from 0. Here they count from 1."
        elif (samples.members == 0).any():
            yield "There is no cable 0: are the cables counted from 0? Here they count from 1."
        elif self._fits(ours):
            yield f"The rows that name a {self.quantity.of} of this rope all agree."
        elif self.quantity.of == "link" and self._fits(ours * self._gap_over_pitch()):
            yield (
                "The values fit if the slip is divided by the distance between the cables' "
                "centres, as in the flat-rope papers. Here it is divided by the gap between them."
            )
        elif self._fits(self._ours(self.count + 1 - samples.members)):
            yield "The values fit if the cables are counted from the other edge."
        elif np.ptp(ours) > 10 * self.within:  # among equal values, any pattern would fit
            yield from self._linear_patterns()
        elif abs(ours.mean()) > self.within and self._explains(
            np.full(len(ours), samples.value.mean())
        ):
            yield _constant_factor(samples.value.mean() / ours.mean(), samples.value)

    def _gap_over_pitch(self) -> Floats:
        section = self.result.case.cross_section
        share = section.gap / (section.gap + section.diameter[section.links - 1].mean(axis=1))
        return np.append(share, np.nan)[link_columns(self.result, self.samples.members)[0]]

    def _linear_patterns(self) -> Iterator[str]:
        value, ours = self.samples.value, self.ours
        factor = float(value @ ours / (ours @ ours))
        slope, offset = np.polyfit(ours, value, 1)
        unit, size = self.quantity.unit, self.quantity.size
        if self._explains(-ours):
            yield "The values are ours with the opposite sign."
        elif self._explains(factor * ours, abs(factor)):
            yield _constant_factor(factor, value)
        elif self._explains(ours + (shift := float((value - ours).mean()))):
            yield (
                f"The values are ours plus a constant, {shift / size:.5g} {unit.strip('-')}".strip()
                + "."
            )
        elif len(value) > 3 and self._explains(slope * ours + offset, max(abs(slope), 1)):
            change = (
                "has the opposite sign" if abs(slope + 1) < 1e-2 else f"is {slope:.5g} times ours"
            )
            yield f"The departure from the undisturbed value {change}."

    def _sums(self) -> Iterator[str]:
        """Where the rows give a whole section, its forces must sum to the tension there."""
        samples = self.samples
        if samples.quantity not in ("force", "load_factor"):
            return
        to_force = self.result.nominal_force if samples.quantity == "load_factor" else 1.0
        x, section, count = np.unique(samples.x, return_inverse=True, return_counts=True)
        distinct = np.unique(np.column_stack([section, samples.members]), axis=0)[:, 0]
        whole = (count == self.count) & (np.bincount(distinct) == self.count)
        total, slack = np.bincount(section, samples.value)[whole], self.count * samples.rounding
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
        samples, unit, size = self.samples, self.quantity.unit, self.quantity.size
        member = [worst.cable, worst.neighbour][: samples.members.shape[1]]
        along, across = (samples.members == member).all(axis=1), samples.x == worst.x
        label, name, axis, rows = (
            ("x [m]", _member(worst), samples.x, along)
            if along.sum() > across.sum()
            else ("cable", f"x = {metres(worst.x)}", samples.members[:, 0].astype(float), across)
        )
        order = np.flatnonzero(rows)[np.argsort(axis[rows])]
        curves = {name: (self.ours[order] / size, samples.value[order] / size)}
        return Overlay(label, f"{samples.quantity.replace('_', ' ')} [{unit}]", axis[order], curves)


def _constant_factor(factor: float, values: Floats) -> str:
    power = math.log10(abs(factor) or 1)
    hint = " Check the units." if round(power) and abs(power - round(power)) < 1e-3 else ""
    if np.count_nonzero(values) == 1:
        return f"The one value that is not zero is {factor:.5g} times ours.{hint}"
    return f"The values are ours times a constant factor, {factor:.5g}.{hint}"


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _member(row: JudgedRow) -> str:
    if row.neighbour is None:
        return f"cable {row.cable}"
    return f"cables {row.cable} and {row.neighbour}"
