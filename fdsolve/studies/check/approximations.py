"""The known approximations that cover a rope. That they differ is a finding, not a failure."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from fdsolve import validation
from fdsolve.rope import Flat
from fdsolve.solution.rope import RopeSolution
from fdsolve.studies.check.convergence import Convergence
from fdsolve.studies.check.exact_results import first_bend
from fdsolve.studies.check.findings import EXACT
from fdsolve.validation import NotApplicableError
from fdsolve.validation.scope import extensions_of


def approximations(study: Convergence) -> Iterator[str]:
    case, result = study.case, study.result
    peak = result.max_force.load_factor
    with suppress(NotApplicableError):
        theirs = validation.softer_broken_cable(case, study.x).max()
        name = "Our reading of the softer-cable formula (mixed-stiffness paper, eq. 4, in metres)"
        yield _told(name, theirs, peak)
    with suppress(NotApplicableError):
        force = validation.SofterCableOnDrum(case).force(np.append(study.x, result.max_force.x))
        name = "Our reading of the softer cable as a strain (drum paper, eq. 11-12)"
        yield _told(name, force.max() / result.nominal_force, peak)
    if not _is_one_cut_in_a_sheet(result):
        return
    name = "Hedgepeth's infinitely wide sheet" + ("" if case.rubber.linear else " of linear rubber")
    yield _told(name, validation.hedgepeth(len(result.breaks)), peak)
    if len(result.breaks) == 1:
        with suppress(NotApplicableError):
            yield (
                f"In an infinitely wide sheet the rubber's law first bends at "
                f"{validation.first_yield(case) / 1e3:.5g} kN per cable, and in this rope at "
                f"{first_bend(case) / 1e3:.5g} kN."
            )


def _is_one_cut_in_a_sheet(result: RopeSolution) -> bool:
    """Tells whether adjacent cables of a plain, endless, flat rope are broken at one place."""
    case = result.case
    if not (isinstance(case.layout, Flat) and all(case.open_ends)):
        return False
    if case.zones or case.drums or case.transitions or case.splices or extensions_of(case):
        return False
    if len({(item.at, item.length) for item in case.breaks}) != 1 or case.breaks[0].length:
        return False
    cables = sorted(item.cable for item in result.breaks)
    return cables[-1] - cables[0] == len(cables) - 1


def _told(name: str, theirs: float, ours: float) -> str:
    off = abs(theirs / ours - 1)
    side = "too low, on the unsafe side" if theirs < ours else "too high"
    verdict = f"{100 * off:.2g} % {side}" if off > EXACT else "the same"
    return f"{name} gives a peak load factor of {theirs:.5f} against {ours:.5f}: {verdict}."
