"""Chooses the curves that show the user's values beside ours."""

import numpy as np

from fdsolve._types import Bools, Floats
from fdsolve._words import metres
from fdsolve.studies.check.findings import Overlay, member_name
from fdsolve.studies.check.judging import Judge
from fdsolve.studies.check.samples import QUANTITIES

_FADED = 0.01  # of the disturbance: less would not show in a figure
_FEW_POINTS = 4  # no more make no curve, so only the cable that differs most is drawn
_MANY_POINTS = 20  # so many show a disturbance better than any section does


def user_overlay(judge: Judge) -> Overlay:
    """Runs through the worst row: along the rope or across its section, whichever has more rows."""
    samples, quantity = judge.samples, QUANTITIES[judge.samples.quantity]
    worst = int(judge.miss.argmax())
    along, across = _of_the_same_member(judge, worst), samples.x == samples.x[worst]
    if along.sum() > across.sum() or len(np.unique(samples.x[along])) > _MANY_POINTS:
        label, axis, chosen = "x [m]", samples.x, _curves_along(judge, worst)
    else:
        label, axis = "cable", samples.members[:, 0].astype(float)
        chosen = {f"x = {metres(samples.x[worst])}": across}
    # One curve keeps every row, for a table may give both faces. Several share their positions.
    first = np.flatnonzero(next(iter(chosen.values())))
    if len(chosen) == 1:
        first = first[np.argsort(axis[first], kind="stable")]
        points, ours, theirs = axis[first], [judge.ours[first]], [samples.value[first]]
    else:
        points = np.unique(axis[np.any(list(chosen.values()), axis=0)])
        ours = [_placed(points, axis[rows], judge.ours[rows]) for rows in chosen.values()]
        theirs = [_placed(points, axis[rows], samples.value[rows]) for rows in chosen.values()]
    curves = {
        name: (a / quantity.size, b / quantity.size)
        for name, a, b in zip(chosen, ours, theirs, strict=True)
    }
    y_label = f"{samples.quantity.replace('_', ' ')} [{quantity.unit}]"
    return Overlay(label, y_label, points, curves, samples.name)


def _curves_along(judge: Judge, worst: int) -> dict[str, Bools]:
    """Returns the rows of the member that differs most, and of those that gain and lose most."""
    departure, x = np.nan_to_num(judge.ours - judge.undisturbed), judge.samples.x
    leading, shown = [worst], np.ones(len(x), dtype=bool)
    if _of_the_same_member(judge, worst).sum() > _FEW_POINTS and departure.any():
        leading += [int(departure.argmax()), int(departure.argmin())]
        shown = _over_the_disturbance(judge, departure, worst)
    return {
        member_name(*judge.samples.members[row]): _of_the_same_member(judge, row) & shown
        for row in leading
    }


def _over_the_disturbance(judge: Judge, departure: Floats, worst: int) -> Bools:
    """Leaves out the tails of a formula's rows. A table's rows were chosen, so they all stay."""
    samples = judge.samples
    if samples.line is not None:
        return np.ones(len(samples.x), dtype=bool)
    if samples.quantity == "displacement":  # an opening moves the whole rope beyond it
        section = np.unique(samples.x, return_inverse=True)[1]
        departure = departure - (np.bincount(section, departure) / np.bincount(section))[section]
    seen = np.abs(departure) >= _FADED * np.abs(departure).max()
    # A difference that grows without bound is largest at the last row, which is no place to show.
    seen[worst] |= judge.exact is False and judge.difference < 1
    return np.asarray((samples.x >= samples.x[seen].min()) & (samples.x <= samples.x[seen].max()))


def _of_the_same_member(judge: Judge, row: int) -> Bools:
    members = judge.samples.members
    return np.asarray((members == members[row]).all(axis=1))


def _placed(points: Floats, x: Floats, values: Floats) -> Floats:
    placed = np.full(len(points), np.nan)
    placed[np.searchsorted(points, x)] = values
    return placed
