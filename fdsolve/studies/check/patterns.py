"""Says what can be seen in values that disagree with ours, such as a factor or a sign."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve._words import metres
from fdsolve.studies.check.judging import Judge
from fdsolve.studies.check.lookup import link_columns, our_values, with_faces
from fdsolve.studies.check.samples import QUANTITIES

_BETTER = 3  # a guess explains the rows only if it misses them this many times less than we do


def patterns(judge: Judge) -> Iterator[str]:
    """Yields the first guess that explains the rows, and whether their forces are in balance."""
    if guess := _slip_of_convention(judge) or _slip_of_algebra(judge):
        yield guess
    if imbalance := _imbalance(judge):
        yield imbalance


def _explains(judge: Judge, predicted: Floats, stretch: float = 1.0) -> bool:
    """A guess must fit the rows that it covers, and we must not: else it explains nothing."""
    covered = np.isfinite(predicted)
    if not covered.any():
        return False
    left = np.abs(judge.samples.value - predicted)[covered].max()
    miss = judge.miss[covered].max()
    return bool(left <= judge.allowed_at(stretch) and miss > max(judge.allowed, _BETTER * left))


def _slip_of_convention(judge: Judge) -> str | None:
    samples, result, of = judge.samples, judge.result, QUANTITIES[judge.samples.quantity].of

    def renumbered(members: Ints) -> Floats:
        (rows,) = with_faces(result, [replace(samples, members=members)])
        return our_values(result, rows)

    if not np.isfinite(samples.value).all():
        return "Some values are NaN or infinite: does an exponential overflow?"
    if _explains(judge, judge.undisturbed):
        return "The values are those of the undisturbed rope."
    if _explains(judge, renumbered(samples.members + 1)):
        return "The values fit if the cables are counted from 0. Here they count from 1."
    if (samples.members == 0).any():
        return "There is no cable 0: are the cables counted from 0? Here they count from 1."
    known = np.isfinite(judge.ours)
    if known.any() and (judge.miss[known] <= judge.allowed).all():
        return f"The rows that name a {of} of this rope all agree."
    if of == "link" and _explains(judge, judge.ours * _gap_over_pitch(judge)):
        return (
            "The values fit if the slip is divided by the distance between the cables' "
            "centres, as in the flat-rope papers. Here it is divided by the gap between them."
        )
    if _explains(judge, renumbered(result.case.layout.count + 1 - samples.members)):
        return "The values fit if the cables are counted from the other edge."
    return None


def _gap_over_pitch(judge: Judge) -> Floats:
    section = judge.result.case.cross_section
    share = section.gap / (section.gap + section.diameter[section.links - 1].mean(axis=1))
    return np.append(share, np.nan)[link_columns(judge.result.links, judge.samples.members)[0]]


def _slip_of_algebra(judge: Judge) -> str | None:
    value, ours = judge.samples.value, judge.ours
    if not np.isfinite(ours).all() or np.abs(ours).max() <= judge.within:
        return None
    if _explains(judge, -ours):
        return "The values are ours with the opposite sign."
    factor = float(value @ ours / (ours @ ours))
    if factor and _explains(judge, factor * ours, abs(factor)):
        return _constant_factor(factor, value)
    shift = float((value - ours).mean())
    if _explains(judge, ours + shift):
        quantity = QUANTITIES[judge.samples.quantity]
        amount = f"{shift / quantity.size:.5g} {quantity.unit}".removesuffix(" -")
        return f"The values are ours plus a constant, {amount}."
    departure = ours - judge.undisturbed
    if np.count_nonzero(np.abs(departure) > judge.allowed) < 3:  # fewer would fit some factor
        return None
    factor = float((value - judge.undisturbed) @ departure / (departure @ departure))
    if not _explains(judge, judge.undisturbed + factor * departure, max(abs(factor), 1)):
        return None
    change = "has the opposite sign" if abs(factor + 1) < 1e-2 else f"is {factor:.5g} times ours"
    return f"The departure from the undisturbed value {change}."


def _constant_factor(factor: float, values: Floats) -> str:
    power = math.log10(abs(factor))
    hint = " Check the units." if round(power) and abs(power - round(power)) < 1e-3 else ""
    # A factor near 1 needs digits enough to be told from it.
    shown = f"1 {'+' if factor > 1 else '-'} {abs(factor - 1):.2g}"
    if abs(factor - 1) > 1e-3:
        shown = f"{factor:.5g}"
    if np.count_nonzero(values) == 1:
        return f"The one value that is not zero is {shown} times ours.{hint}"
    return f"The values are ours times a constant factor, {shown}.{hint}"


def _imbalance(judge: Judge) -> str | None:
    """Where the rows give a whole section, its forces must sum to the tension there."""
    samples, result = judge.samples, judge.result
    if samples.quantity not in ("force", "load_factor"):
        return None
    to_force = result.nominal_force if samples.quantity == "load_factor" else 1.0
    x, section, rows = np.unique(samples.x, return_inverse=True, return_counts=True)
    distinct = np.unique(np.column_stack([section, samples.members]), axis=0)[:, 0]
    tension = result.force(x).sum(axis=1) / to_force
    ours_add_up = np.isclose(np.bincount(section, judge.ours), tension, rtol=1e-5, atol=0)
    whole = ours_add_up & (rows >= result.case.layout.count) & (np.bincount(distinct) == rows)
    total, tension = np.bincount(section, samples.value)[whole], tension[whole]
    excused = rows[whole] * samples.rounding + judge.within + 1e-5 * tension
    excess = np.nan_to_num(np.abs(total - tension) - excused)
    if not (excess > 0).any():
        return None
    worst = excess.argmax()
    return (
        f"At x = {metres(x[whole][worst])} the forces sum to {total[worst] * to_force / 1e3:.6g} "
        f"kN, not to the tension, {tension[worst] * to_force / 1e3:.6g} kN."
    )
