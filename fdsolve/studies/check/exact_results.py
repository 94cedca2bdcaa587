"""Which exact results cover a rope, and how its solution compares with each."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from fdsolve import validation
from fdsolve.errors import NoSolutionError, PullOutError
from fdsolve.rope import Load, Rope
from fdsolve.rope.description import relaxed_rubber
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import solve_rope
from fdsolve.studies.check.convergence import Convergence
from fdsolve.studies.check.findings import EXACT, Comparison, Findings
from fdsolve.validation import ClosedForm, NotApplicableError
from fdsolve.validation.joins import misfits
from fdsolve.validation.scope import Extension, extensions_of, require

Form = Callable[[Rope], ClosedForm]
INVARIANT = "The invariant along each span"
JOINS = "The joins between spans: cord ends, breaks and splices"
PULL_OUT = "Pull-out: the least cut"
SHIFT = "The shift along a free row"
TWIST = "The twist after one break"
CREEP = "Creep beside one break"
_OVERLOAD = 1.1
_FAR = 1e5  # m: no disturbance reaches so far along an endless rope


def compare_fields(study: Convergence, findings: Findings) -> None:
    """Compares the solution with each closed form that gives whole fields."""
    before = len(findings.comparisons)
    for name, form, case in _forms(study.result):
        _record(findings, name, partial(_against, study, name, form, case))
    findings.only_itself = len(findings.comparisons) == before


def compare_laws(study: Convergence, findings: Findings) -> None:
    """Compares the solution with what holds for any section, and with the forms for one value."""
    extensions = extensions_of(study.case)
    if Extension.FREE in extensions:
        _record(findings, SHIFT, partial(shift, study, SHIFT))
        _record(findings, TWIST, partial(twist, study, TWIST))
    if Extension.AGE in extensions:
        _record(findings, CREEP, partial(creep, study, CREEP))
    _record(findings, INVARIANT, partial(invariant, study, INVARIANT))
    if study.case.splices:
        findings.comparisons.append(joins(study, JOINS))
    if not study.case.rubber.linear:
        _record(findings, PULL_OUT, partial(pull_out, study.case, "auto", PULL_OUT))


def _record(findings: Findings, name: str, compare: Callable[[], Comparison]) -> None:
    try:
        findings.comparisons.append(compare())
    except NotApplicableError as error:
        findings.not_applicable[name] = str(error)


def _against(study: Convergence, name: str, form: Form, case: Rope) -> Comparison:
    return study.against(name, form(case), called=name)


def _forms(result: RopeSolution) -> Iterator[tuple[str, Form, Rope]]:
    """Yields the papers' forms, and the others where the rope is of their kind."""
    case = result.case
    if case.age == math.inf:  # fully relaxed rubber is elastic again
        case = case.replace(rubber=relaxed_rubber(case.rubber), age=None)
    extensions = extensions_of(case)
    linear = linearised(case) if not case.linear and _stays_linear(result) else case
    yield "One break in an endless flat rope", validation.FlatBreak, linear
    yield "One break in a clamped stay rope", validation.StayBreak, linear
    yield "Three-part drum solution", validation.FlatDrum, linear
    yield "Eigenfunction series", validation.EigenSeries, linear
    if Extension.ENDS in extensions or Extension.LOAD in extensions:
        yield "Cosine series for ends and loads", validation.CosineSeries, linear
    if Extension.FREE in extensions:
        yield "Series for a free row", validation.FreeRow, linear
    if case.loop:
        yield "Eigenfunction series round a loop", validation.LoopSeries, linear
    if len(case.cross_section.stretches) > 1 and not case.splices:
        yield "Volkersen's lap joint", validation.LapJoint, linear
    if not case.rubber.linear:
        yield "Two cables, one broken, any law", validation.TwoCableBreak, case
    if case.cable.compression_ratio < 1:
        yield "Two cables, one slack", validation.TwoCableSlack, case


def linearised(case: Rope) -> Rope:
    """Returns the rope with the stiffnesses that its laws have at a small load."""
    law: dict[str, Any] = {"curve": None, "yield_stress": None, "pull_out": None}
    return case.replace(
        rubber=dataclasses.replace(case.rubber, shear_modulus=case.rubber.initial_modulus, **law),
        cable=dataclasses.replace(case.cable, compression_ratio=1.0),
    )


def first_bend(case: Rope) -> float:
    """Returns the force per cable at which a rope without drums or zones stops being linear."""
    linear = solve_rope(linearised(case), EXACT)
    limit = validation.proportional_limit(case.rubber_law)
    return linear.nominal_force * limit / linear.max_stress.stress


def _stays_linear(result: RopeSolution) -> bool:
    rubber = result.case.rubber_law
    stress = result.max_shear.angle * rubber.shape_factor * rubber.initial_modulus
    if not stress < validation.proportional_limit(rubber):
        return False
    if result.case.cable.compression_ratio == 1:
        return True
    # A slack cable carries 0, like a break's face. Only the linear rope shows the difference.
    linear = solve_rope(linearised(result.case), EXACT)
    return linear.min_force.value >= -1e-9 * linear.max_force.value


def invariant(study: Convergence, name: str) -> Comparison:
    drift = validation.Invariant(study.case).drift(study.result, study.x)
    return Comparison(name, drift, study.allowed())


def shift(study: Convergence, name: str) -> Comparison:
    exact = validation.FreeRow(study.case).shift(study.x)
    scale = max(np.abs(exact).max(), study.extrapolation.natural_slip)  # it may be none at all
    return study.against_values(name, lambda s: np.abs(s.shift(study.x) - exact).max() / scale)


def twist(study: Convergence, name: str) -> Comparison:
    per_opening = validation.twist_per_opening(study.case)
    require(abs(per_opening) > 1e-9, "the broken cable's torque is the same as the others'")
    exact = per_opening * validation.FreeRow(study.case).openings[0]
    far = study.result.breaks[0].x + _FAR
    return study.against_values(name, lambda s: abs(float(s.twist(far)) / exact - 1))


def creep(study: Convergence, name: str) -> Comparison:
    """The opening has grown by a known factor, and the broken section's forces are unchanged."""
    growth, x = validation.creep_growth(study.case), study.case.breaks[0].at
    new = validation.EigenSeries(study.case.replace(age=None))
    opening, forces = growth * new.openings[0], new.force(x)

    def misfit(solution: RopeSolution) -> float:
        of_forces = np.abs(solution.force(x) - forces).max() / forces.max()
        return float(max(abs(solution.breaks[0].opening / opening - 1), of_forces))

    return study.against_values(name, misfit)


def joins(study: Convergence, name: str) -> Comparison:
    force, jump = misfits(study.case, study.result)
    extrapolation = study.extrapolation
    difference = max(force / extrapolation.scales.force, jump / extrapolation.natural_slip)
    return Comparison(name, difference, study.allowed())


def pull_out(case: Rope, method: str, name: str) -> Comparison:
    """Loaded past the least cut, the solver must refuse, and name that as what the rope holds."""
    most = validation.pull_out(case)
    if not most > 0:
        raise NotApplicableError("the rope holds no tension")
    difference = 1.0
    try:
        solve_rope(case.replace(load=Load(total=_OVERLOAD * most)), method=method)
        outcome = " The solver held more."
    except PullOutError as error:
        difference, outcome = abs(error.tension / most - 1), ""
    except NoSolutionError as error:
        outcome = f" {error}"
    remark = f"{name} holds {most / 1e3:.6g} kN.{outcome}"
    return Comparison(name, difference, EXACT, remarks=(remark,))
