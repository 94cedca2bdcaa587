"""The comparisons that apply to a bobbin."""

import math

import numpy as np

from fdsolve._types import Floats, silent
from fdsolve.bobbin import Bobbin
from fdsolve.diagnostics import from_texts
from fdsolve.solution.bobbin.winding import BobbinSolution
from fdsolve.studies.check.convergence import observed_order
from fdsolve.studies.check.findings import Comparison, Findings, Overlay
from fdsolve.validation import NotApplicableError, continuum_pressure, two_rings

_ROUNDING = 1e-9
_THIN = 0.02  # varpi delta of the thinnest rings
_MOST_RINGS = 2_600
_LIMIT = 1e-4  # two extrapolations leave an error of the order (4 x _THIN)^3, over a small factor


def _share(ours: Floats, theirs: Floats) -> float:
    return float(np.abs(ours - theirs).max() / np.abs(theirs).max())


def thinner(case: Bobbin, turns: int, parts: int) -> Bobbin:
    """The classical model of the first turns, with each split into thinner ones."""
    return Bobbin(
        radius=case.radius,
        turns=turns * parts,
        thickness=case.thickness / parts,
        width=case.width,
        stiffness=case.stiffness / parts,
        radial_modulus=case.radial_modulus,
        tension=np.repeat(case.winding_tensions[:turns] / parts, parts).tolist(),
        compression_ratio=1.0,
    )


def continuum_limit(case: Bobbin) -> Comparison:
    coarseness = max(case.anisotropy, 1.0) * case.thickness / case.radius
    parts = 2 ** max(2, math.ceil(math.log2(coarseness / _THIN)))
    if parts > _MOST_RINGS:
        raise NotApplicableError("the turns are too thick to be split finely enough")
    turns = min(case.turns, _MOST_RINGS // parts)
    exact = continuum_pressure(thinner(case, turns, 1))
    steps = [parts // 4, parts // 2, parts]
    rings = [BobbinSolution(thinner(case, turns, n)).pressure[::n] for n in steps]
    limit = (rings[0] - 6 * rings[1] + 8 * rings[2]) / 3  # removes the first and second order
    errors = tuple(_share(pressure, exact) for pressure in rings)
    curves = {"classical model": (limit / 1e6, exact / 1e6)}
    return Comparison(
        "Bobbin: ever thinner turns against the continuum"
        + (f" (first {turns} turns)" if turns < case.turns else ""),
        _share(limit, exact),
        _LIMIT,
        observed_order(errors),
        errors=errors,
        overlay=Overlay(
            "turn", "pressure [MPa]", np.arange(1.0, turns + 1), curves, "The continuum"
        ),
    )


def first_two_rings(case: Bobbin) -> Comparison:
    tension, pressure = two_rings(case)
    ours = BobbinSolution(case, 2, False, silent)
    difference = max(_share(ours.tension, tension), _share(ours.pressure, pressure))
    return Comparison("Bobbin: the paper's formulas for two rings", difference, _ROUNDING)


def tension_sum(case: Bobbin) -> Comparison:
    winding = BobbinSolution(case)
    carried = winding.core_pressure * case.radius * case.width
    difference = float(abs(winding.tension.sum() - carried) / np.abs(winding.tension).sum())
    return Comparison("Bobbin: tensions sum to pressure x radius x width", difference, _ROUNDING)


def check_bobbin(case: Bobbin) -> Findings:
    check = Findings(case.title or "Bobbin", case=case)
    check.diagnostics += from_texts("note", "decoding", case.notes)
    check.diagnostics += from_texts("doubt", "unit", case.warnings)
    forms = {"Continuum": continuum_limit, "Two rings": first_two_rings, "Sum": tension_sum}
    for name, compare in forms.items():
        try:
            check.comparisons.append(compare(case))
        except NotApplicableError as error:
            check.not_applicable[name] = str(error)
    return check
