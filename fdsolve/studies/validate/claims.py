"""The papers' claims, each judged from numbers that are computed here."""

from collections.abc import Iterator

import numpy as np

from fdsolve.files.examples import load_example
from fdsolve.rope import Break, Flat, Load, Rope, Zone
from fdsolve.solution.bobbin import BobbinSolution
from fdsolve.solution.fit import fit_exponential
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import solve_rope
from fdsolve.studies.check.bobbin_checks import thinner
from fdsolve.studies.check.findings import EXACT, Claim
from fdsolve.validation import FlatDrum, SofterCableOnDrum, continuum_pressure, softer_broken_cable

STAY = "Belmas et al., Break of a cable of a cable rope"
MIXED = "Belmas et al., Rope with cables of different tensile rigidity"
DRUM = "Kolosov et al., Bending on a drum with curved generatrix"
BOBBIN = "Design force factors in a multilayer winding"


def _solved(case: Rope) -> RopeSolution:
    return solve_rope(case, EXACT, "spsolve")


def _figure(
    paper: str, claim: str, theirs: float, ours: float, slack: float, finding: str
) -> Claim:
    """A published force or load factor: too low is unsafe."""
    if abs(theirs - ours) <= slack:
        return Claim(paper, claim, "confirmed", finding)
    side = "low" if theirs < ours else "high"
    size = f" The paper's value is {100 * abs(theirs / ours - 1):.2g} % too {side}."
    return Claim(paper, claim, "corrected", finding + size, bool(theirs < ours))


def _stay() -> Iterator[Claim]:
    result = _solved(load_example("stay-rope"))
    factor, opening = result.max_force.load_factor, result.breaks[0].opening
    claim = "A corner break raises its neighbours' force by 29 %"
    yield _figure(STAY, claim, 1.29, factor, 0.005, f"The rise is {100 * (factor - 1):.2f} %.")
    yield Claim(
        STAY,
        "The break opens 2 mm",
        "confirmed" if abs(opening - 2e-3) <= 5e-4 else "not reproducible",
        f"The load is missing: it is given as 5 kPa, as in our copy. 5 kN per cable opens "
        f"{opening * 1e3:.3f} mm, and 2 mm needs {result.nominal_force * 2e-6 / opening:.1f} kN.",
    )


def _mixed() -> Iterator[Claim]:
    nine: Rope = load_example("soft-cable")
    three = nine.replace(
        layout=Flat(3, 0.015), zones=[Zone(2, stiffness_factor=0.5)], breaks=[Break(2, 0.0)]
    )
    factor = _solved(three).max_force.load_factor
    finding = (
        f"The factor is {factor:.6f}. Equilibrium alone fixes it, so it cannot test the formula."
    )
    yield _figure(MIXED, "Three cables give a factor of 1.25", 1.25, factor, EXACT, finding)

    factor = _solved(nine).max_force.load_factor
    metres, millimetres = (softer_broken_cable(nine, 0.0, unit)[3] for unit in (1.0, 1e-3))
    finding = (
        f"Beside the break the factor is {factor:.3f}. Eq. 4 adds a pure number to a decay rate, "
        f"so it gives {metres:.3f} in metres and {millimetres:.3f} in millimetres. Our copy is "
        "read with a minus before the first fraction, which gives the paper's 1.25; the rope's "
        "data are assumed."
    )
    yield _figure(MIXED, "The nine-cable example, by eq. 4-10", metres, factor, 5e-4, finding)


def _drum() -> Iterator[Claim]:
    drum: Rope = load_example("crowned-drum")
    intact = _solved(drum)
    x = np.linspace(-2, 4, 61)
    miss = np.abs(FlatDrum(drum).force(x) - intact.force(x)).max() / intact.max_force.value
    yield Claim(
        DRUM,
        "The three-part solution and its constants, eq. 3-8",
        "confirmed" if miss <= EXACT else "corrected",
        f"With eq. 9 corrected, the forces differ from ours by {miss:.0e} of the largest.",
    )
    largest, smallest = 0.700, 0.695
    printed, meant = 2 * largest / (largest - smallest), 2 * largest / (largest + smallest)
    yield Claim(
        DRUM,
        "The cables' strains on the drum, eq. 9",
        "confirmed" if abs(printed / meant - 1) < EXACT else "corrected",
        f"As in our copy it divides by Rmax - Rmin and gives strains near {printed:.0f}; "
        f"Rmax + Rmin is meant. The differences between cables come out {printed / meant:.0f} "
        "times too large. "
        "Its crest lies at cable 0, so it describes half of a symmetric rope.",
        printed < meant,
    )
    for name, equation, where in (("on", 11, "on the drum"), ("off", 12, "off the drum")):
        case = load_example(f"soft-cable-{name}-drum")
        result, form = _solved(case), SofterCableOnDrum(case)
        peak, zone = result.max_force, case.zones[0]
        x = np.append(np.linspace(zone.start, zone.end, 41), peak.x)
        field = form.force(x) / result.nominal_force
        finding = (
            f"For a cable half as stiff the peak factor is {peak.load_factor:.4f}, and the formula "
            f"gives {field.max():.4f}; elsewhere it is off by up to "
            f"{np.abs(field - result.load_factor(x)).max():.2f}. The added term is read as the "
            "strain -(1 - Omega) P / EF in that cable."
        )
        claim = f"A softer cable {where} acts as a constant strain, eq. {equation}"
        yield _figure(DRUM, claim, field.max(), peak.load_factor, 5e-4, finding)

    broken = _solved(drum.with_break(20, intact.max_force.x)).max_force.load_factor
    theirs = FlatDrum(drum).force(intact.max_force.x)[[18, 20]].max() / intact.nominal_force
    finding = (
        f"These evaluate the intact rope and release no cable: {theirs:.3f}, against {broken:.3f} "
        "with cable 20 broken at mid-wrap."
    )
    yield _figure(
        DRUM, "The forces beside a broken cable, eq. 13-15", theirs, broken, 5e-4, finding
    )
    yield _softer_is_milder(drum.with_break(20, 1.1))
    yield Claim(
        DRUM,
        "Figures 1-9",
        "not reproducible",
        "The paper gives neither the pitch, the rope's thickness, the moduli nor the wrap.",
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
        results = [_solved(case.with_zone(zone)) for zone in zones]
        peaks = np.array([(r.max_force.value, r.max_shear.angle) for r in results])
        falls &= bool((np.diff(peaks, axis=0) < 0).all())
        force, shear = 100 * (peaks[-1] / peaks[0] - 1)
        figures.append(f"{name}, force {force:+.1f} % and shear {shear:+.1f} %")
    return Claim(
        DRUM,
        "A softer broken cable lowers both the peak force and the shear",
        "confirmed" if falls else "corrected",
        f"At half the stiffness and the same tension of the rope: {'; '.join(figures)}.",
        None if falls else True,
    )


def _bobbin() -> Iterator[Claim]:
    case = load_example("bobbin")
    gaps = []
    for parts in (1, 20):
        rings = thinner(case, case.turns, parts)
        gap = abs(BobbinSolution(rings).core_pressure / continuum_pressure(rings)[0] - 1)
        gaps.append(f"{100 * gap:.2g} % at {rings.anisotropy * rings.thickness / rings.radius:.2g}")
    yield Claim(
        BOBBIN,
        "Under equal conditions the model is within 3 % of the classical ones",
        "not reproducible",
        "The paper gives neither the rope's thickness nor the core's radius. The rings' core "
        f"pressure differs from the continuum's in step with varpi delta: {' and '.join(gaps)}. So "
        "the claim holds for thin turns only.",
    )
    yield Claim(
        BOBBIN,
        "The classical model's pressures are 2 to 2.5 times too low",
        "not reproducible",
        "The paper omits the confinement f and its machine's radius, turns and loads. On our "
        "example, whose inputs are assumed, the ratio is "
        f"{BobbinSolution(case).core_pressure_ratio:.2f}.",
    )
    fit = fit_exponential(9447.59 * np.exp(-7.29e-6 * np.arange(1, 41)) - 9444.72)
    yield Claim(
        BOBBIN,
        "The pressure falls exponentially to a floor: 9447.59 exp(-7.29e-6 j) - 9444.72",
        "corrected" if fit.straight else "confirmed",
        f"Over 40 turns this curve is the straight line {fit}, to {fit.largest_error:.0e}. It "
        f"has no floor: it turns negative after turn {int(-fit.intercept / fit.slope)}. Its values "
        "stand; its stated error cannot be checked without the data.",
        False if fit.straight else None,
    )


def judge_claims() -> list[Claim]:
    return [*_stay(), *_mixed(), *_drum(), *_bobbin()]
