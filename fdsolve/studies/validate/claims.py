"""The papers' claims. Each says whether a computation decides its verdict, or our reading."""

import math
from collections.abc import Iterator

import numpy as np

from fdsolve.files.examples import load_example
from fdsolve.rope import Break, Flat, Load, Rope, Zone
from fdsolve.solution.bobbin.fit import fit_exponential
from fdsolve.solution.bobbin.winding import BobbinSolution
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import solve_rope
from fdsolve.studies.check.bobbin_checks import thinner
from fdsolve.studies.check.findings import EXACT, Claim
from fdsolve.studies.validate.cases import DAY, creeping
from fdsolve.validation import (
    FlatDrum,
    SofterCableOnDrum,
    StayBreak,
    continuum_pressure,
    softer_broken_cable,
)
from fdsolve.validation.approximations import displacement_as_printed

STAY = "Belmas et al., Break of a cable of a cable rope"
MIXED = "Belmas et al., Rope with cables of different tensile rigidity"
DRUM = "Kolosov et al., Bending on a drum with curved generatrix"
BOBBIN = "Design force factors in a multilayer winding"
_ONLY_FIGURES = "no value in its text. Its results are in figures, which our copy lacks."
_MIXED_DATA = "the rope's sizes and moduli; only its type is named. We assumed them."
_DRUM_DATA = "the pitch, the rope's thickness, the moduli and the wrap. We assumed them."


def _solved(case: Rope, tolerance: float = EXACT) -> RopeSolution:
    return solve_rope(case, tolerance, "spsolve")


def _by_factor(
    paper: str, claim: str, theirs: float, ours: float, slack: float, **parts: str
) -> Claim:
    """A load factor, as printed or by the paper's formula: too low is unsafe."""
    agrees = abs(theirs - ours) <= slack
    return Claim(
        paper=paper,
        claim=claim,
        verdict="confirmed" if agrees else "corrected",
        basis="computed",
        unsafe=None if agrees else bool(theirs < ours),
        **parts,
    )


def _off(theirs: float, ours: float) -> str:
    return f"{100 * abs(theirs / ours - 1):.2g} % {'under' if theirs < ours else 'over'} ours"


def _stay() -> Iterator[Claim]:
    case = load_example("stay-rope")
    result, form = _solved(case), StayBreak(case)
    factor, opening = result.max_force.load_factor, result.breaks[0].opening
    rise = form.force(case.breaks[0].at).max() / result.nominal_force - 1
    yield _by_factor(
        STAY,
        "A corner break raises its neighbours' force by 29 %",
        1.29,
        factor,
        0.005,
        printed="29 %, with the sizes and moduli that it depends on.",
        formula=f"eq. 11-30, derived again where our copy is garbled, give {100 * rise:.2f} %.",
        found=f"{100 * (factor - 1):.2f} %.",
    )
    yield Claim(
        paper=STAY,
        claim="The break opens 2 mm",
        verdict="not reproducible",
        basis="read",
        missing="the load. As in our copy it is 5 kPa per cable, which is not a force.",
        printed="2 mm.",
        formula=f"eq. 30 gives {form.opening * 1e3:.3f} mm, if 5 kN per cable is assumed.",
        found=f"{opening * 1e3:.3f} mm at that load, and 2 mm at "
        f"{result.nominal_force * 2e-6 / opening:.1f} kN per cable.",
    )
    yield _forces_under_creep(case)


def _forces_under_creep(stay: Rope) -> Claim:
    """Tried on the paper's rope, and on the same with two breaks that reach each other in time."""
    ropes = {
        "one break in an endless rope": stay.replace(length=math.inf),
        "the paper's own rope": stay,
        "cables 1 and 11 broken at 2 and 2.3 m": stay.replace(
            breaks=[Break(1, 2.0), Break(11, 2.3)]
        ),
    }
    rises, figures = [], []
    for name, rope in ropes.items():
        old = creeping(rope, 1000 * DAY, (0.3, DAY), (0.4, 1000 * DAY))
        before, after = (_solved(item, 1e-5).max_force.load_factor for item in (rope, old))
        rises.append(after - before)
        figures.append(f"{before:.4f} and {after:.4f} for {name}")
    holds = max(map(abs, rises)) < 1e-4
    return Claim(
        paper=STAY,
        claim="Extreme forces do not depend on how the rubber's modulus changes with time",
        verdict="confirmed" if holds else "corrected",
        basis="computed",
        missing="any law of relaxation. We made one up: 30 % of the modulus is lost with a time of "
        "1 day, and 40 % with one of 1000 days.",
        printed="this, in its English abstract, whose wording is unclear in our copy. The paper "
        "itself does not treat time.",
        found=f"the peak factors when new and after 1000 days are {'; '.join(figures)}. So it "
        "holds for one break far from anything else, and not in general.",
        unsafe=None if holds else max(rises) > 0,
    )


def _displacement_beside_a_break(case: Rope) -> Claim:
    """Eq. 1 holds for x >= 0, and the other side is its mirror image."""
    count, broken = case.layout.count, case.breaks[0].cable
    result, at_the_break = _solved(case), displacement_as_printed(case, 0.0)
    ours, (cable,) = result.breaks[0].opening, case.cable_numbers(broken)
    opening, apart = 2 * at_the_break[cable - 1], 2 * np.delete(at_the_break, cable - 1).mean()
    x = np.linspace(0, 2, 21)
    spread = np.ptp(displacement_as_printed(case, x) - result.displacement(x)) / ours
    agrees = abs(opening / ours - 1) <= EXACT
    return Claim(
        paper=MIXED,
        claim="The displacements beside one break, eq. 1",
        verdict="confirmed" if agrees else "corrected",
        basis="computed",
        missing=_MIXED_DATA,
        printed="as in our copy, a first sum over m = 1 to M - 1 with no constant term. The slip "
        "may be our copy's.",
        formula=f"for {count} equal cables of the assumed data, mirrored about the break, the "
        f"whole cables do not meet at x = 0 but overlap by {-apart * 1e3:.4f} mm, and the break "
        f"opens {opening * 1e3:.4f} mm.",
        found=f"it opens {ours * 1e3:.4f} mm. The formula gives {opening / ours:.6f} of that, "
        "which is (M - 1) / M: its first sum lacks the constant 1/2. On one side it differs from "
        f"ours by a constant, to {spread:.0e} of the opening, so the forces and shear angles "
        "that follow from it stand.",
        unsafe=None if agrees else bool(opening < ours),
    )


def _mixed() -> Iterator[Claim]:
    nine: Rope = load_example("soft-cable")
    yield _displacement_beside_a_break(nine.replace(zones=()))
    three = nine.replace(
        layout=Flat(3, 0.015), zones=[Zone(2, stiffness_factor=0.5)], breaks=[Break(2, 0.0)]
    )
    factor = _solved(three).max_force.load_factor
    yield _by_factor(
        MIXED,
        "Three cables give a factor of 1.25",
        1.25,
        factor,
        EXACT,
        printed="1.25.",
        formula=f"eq. 4 gives {softer_broken_cable(three, 0.0).max():.6f}, with a minus before its "
        "first fraction that our copy lacks. We chose that reading because it gives this figure.",
        found=f"{factor:.6f}. Equilibrium and symmetry fix it, so it does not test how the formula "
        "shares the load among more cables.",
    )

    factor = _solved(nine).max_force.load_factor
    metres, millimetres = (softer_broken_cable(nine, 0.0, unit)[3] for unit in (1.0, 1e-3))
    yield _by_factor(
        MIXED,
        "The nine-cable example, by eq. 4-10",
        metres,
        factor,
        5e-4,
        missing=_MIXED_DATA,
        printed=_ONLY_FIGURES,
        formula=f"on the assumed data, eq. 4 gives a factor of {metres:.3f} beside the break, "
        f"{_off(metres, factor)}. As in our copy it adds a pure number to a decay rate, so with "
        f"lengths in millimetres instead of metres it gives {millimetres:.3f}.",
        found=f"{factor:.3f} on the same data.",
    )


def _drum() -> Iterator[Claim]:
    drum: Rope = load_example("crowned-drum")
    intact, form = _solved(drum), FlatDrum(drum)
    x, peak = np.linspace(-2, 4, 61), intact.max_force
    miss = np.abs(form.force(x) - intact.force(x)).max() / peak.value
    yield Claim(
        paper=DRUM,
        claim="The three-part solution and its constants, eq. 3-8",
        verdict="confirmed" if miss <= EXACT else "corrected",
        basis="computed",
        missing=_DRUM_DATA,
        printed=_ONLY_FIGURES,
        formula="on the assumed data, with eq. 9 read as below, a peak factor of "
        f"{form.force(peak.x).max() / intact.nominal_force:.4f}.",
        found=f"{peak.load_factor:.4f}; the forces differ by at most {miss:.0e} of the largest.",
    )
    yield Claim(
        paper=DRUM,
        claim="The cables' strains on the drum, eq. 9",
        verdict="corrected",
        basis="read",
        printed="as in our copy, a strain with Rmax - Rmin as its divisor, and radii of 700 and "
        "695 mm. The slip may be our copy's.",
        formula="taken literally, strains near 2 x 700 / 5 = 280. Its crest lies at cable 0, so "
        "we take it to describe half of a symmetric rope.",
        found="Rmax + Rmin must be meant, as in the mean length on the paper's next line.",
        unsafe=False,
    )
    for name, equation in (("on", 11), ("off", 12)):
        yield _softer_as_a_strain(name, equation)

    broken = _solved(drum.with_break(20, peak.x)).max_force.load_factor
    beside = form.force(peak.x)[[18, 20]].max() / intact.nominal_force
    yield Claim(
        paper=DRUM,
        claim="The forces beside a broken cable, eq. 13-15",
        verdict="not covered",
        basis="read",
        missing=_DRUM_DATA,
        printed="no value for a break. Its text speaks of a damaged cable, and of breaks.",
        formula="they are eq. 6 at mid-wrap, in the damaged cable and its neighbours. They release "
        "no cable, so they suit a softer one and say nothing of a break.",
        found=f"on the assumed data the factor beside cable 20 is {beside:.3f} while it is whole, "
        f"and {broken:.3f} once it breaks at mid-wrap. For a break, add the one-break solution, "
        "scaled by the force that the cable carried, as fdsolve.validation.FlatDrum does.",
    )
    yield _softer_is_milder(drum.with_break(20, 1.1))
    yield Claim(
        paper=DRUM,
        claim="Figures 1-9",
        verdict="not reproducible",
        basis="read",
        missing="the pitch, the rope's thickness, the moduli and the wrap. Our copy also lacks the "
        "figures themselves.",
        printed="nine figures, for 40 cables of 8.25 mm on radii of 695 to 700 mm.",
    )


def _softer_as_a_strain(where: str, equation: int) -> Claim:
    case = load_example(f"soft-cable-{where}-drum")
    result, form = _solved(case), SofterCableOnDrum(case)
    peak, zone = result.max_force.load_factor, case.zones[0]
    x = np.append(np.linspace(zone.start, zone.end, 41), result.max_force.x)
    field = form.force(x) / result.nominal_force
    return _by_factor(
        DRUM,
        f"A softer cable {where} the drum acts as a constant strain, eq. {equation}",
        field.max(),
        peak,
        5e-4,
        missing=f"{_DRUM_DATA} We also chose the softer cable, and made it half as stiff.",
        printed=_ONLY_FIGURES,
        formula="as in our copy the added term has no scale; we take it as the strain "
        "-(1 - Omega) P / EF in that cable. On the assumed data this approximation gives a peak "
        f"factor of {field.max():.4f}, {_off(field.max(), peak)}.",
        found=f"{peak:.4f} on the same data. Elsewhere the two factors differ by up to "
        f"{np.abs(field - result.load_factor(x)).max():.2f}.",
    )


def _softer_is_milder(on_drum: Rope) -> Claim:
    """At the same tension of the whole rope, which is the harder test of the claim."""
    straight: Rope = load_example("soft-cable").replace(zones=())
    trials = {
        "off the drum, softer all along": (straight, 5, None, None),
        "on the drum, softer all along": (on_drum, 20, None, None),
        "on the drum, softer over the wrap": (on_drum, 20, 0.0, 2.2),
    }
    falls, figures = True, []
    for name, (case, cable, start, end) in trials.items():
        case = case.replace(load=Load(total=(case.load.per_cable or 0) * case.layout.count))
        zones = (Zone(cable, start, end, stiffness_factor=f) for f in (1.0, 0.75, 0.5))
        results = [_solved(case.with_zone(zone), 1e-4) for zone in zones]
        peaks = np.array([(r.max_force.value, r.max_shear.angle) for r in results])
        falls &= bool((np.diff(peaks, axis=0) < 0).all())
        force, shear = 100 * (peaks[-1] / peaks[0] - 1)
        figures.append(f"{name}, force {force:+.1f} % and shear {shear:+.1f} %")
    return Claim(
        paper=DRUM,
        claim="A softer broken cable lowers both the peak force and the shear",
        verdict="confirmed" if falls else "corrected",
        basis="computed",
        missing=_DRUM_DATA,
        printed="this conclusion, of a damaged cable, with no value.",
        found="on the assumed data, at half the stiffness and the same tension of the rope: "
        f"{'; '.join(figures)}.",
        unsafe=None if falls else True,
    )


def _bobbin() -> Iterator[Claim]:
    case = load_example("bobbin")
    gaps = []
    for parts in (20, 1):
        rings = thinner(case, case.turns, parts)
        gap = abs(BobbinSolution(rings).core_pressure / continuum_pressure(rings)[0] - 1)
        gaps.append(f"{100 * gap:.2g} % at {rings.anisotropy * rings.thickness / rings.radius:.2g}")
    yield Claim(
        paper=BOBBIN,
        claim="Under equal conditions the model is within 3 % of the classical ones",
        verdict="not reproducible",
        basis="read",
        missing="the rope's thickness and the core's radius, which fix varpi delta.",
        printed="2 to 3 %, from a figure of the cables' tension against two other authors' models.",
        found="on assumed data, its rings approach the classical continuum as the turns get "
        f"thinner. The core pressures differ in step with varpi delta: by {' and '.join(gaps)}.",
    )
    ratio = BobbinSolution(case).core_pressure_ratio
    yield Claim(
        paper=BOBBIN,
        claim="The classical model's pressures are 2 to 2.5 times too low",
        verdict="not reproducible",
        basis="read",
        missing="the confinement f, and the machine's radius, turns and loads.",
        printed="2 to 2.5 times.",
        found=f"its rings give a ratio of {ratio:.2f} on our example, "
        f"{'within' if 2 <= (ratio or 0) <= 2.5 else 'outside'} that range. The ratio depends on "
        "inputs that we assumed, so this is no test.",
    )
    fit = fit_exponential(9447.59 * np.exp(-7.29e-6 * np.arange(1, 41)) - 9444.72)
    yield Claim(
        paper=BOBBIN,
        claim="The pressure falls exponentially to a floor: 9447.59 exp(-7.29e-6 j) - 9444.72",
        verdict="corrected" if fit.straight else "confirmed",
        basis="computed",
        missing="the data that were fitted, so the fit's stated error cannot be checked.",
        printed="these constants, and that the pressure levels off at a constant minimum.",
        formula=f"over 40 turns the curve is the straight line {fit}, to {fit.largest_error:.0e}, "
        f"and it turns negative after turn {int(-fit.intercept / fit.slope)}.",
        found="its values stand, but they do not level off while they are positive.",
        unsafe=False if fit.straight else None,
    )


def judge_claims() -> list[Claim]:
    return [*_stay(), *_mixed(), *_drum(), *_bobbin()]
