"""The diagnostics of an assessment."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from fdsolve._words import by_belt_end, numbered
from fdsolve.report.words.limits import LIMITS, beside, finding
from fdsolve.rope.parts.materials import MAX_ANGLE
from fdsolve.solution.extremes import Safety

if TYPE_CHECKING:
    from fdsolve.studies.assess.judging.limits import LimitState

_JOINTS = {
    "rope": ", splices and end fittings",
    "belt": ", and the belt's splices",
    "other": ", and the belt's other splices",
    "listed": "",
}


def _static(equal: bool, joints: str) -> str:
    strong = "all cables of a kind are equally strong"
    if not equal:
        strong = "each cable has the breaking force that the case gives it"
    scatter = "scatter in strength" if equal else "any further scatter"
    return f"The model is static, and {strong}. Not counted: fatigue, {scatter}{_JOINTS[joints]}."


def _capped(angle: float | None) -> str:
    whose = "rubber.max_angle" if angle else "fdsolve's own choice for rubber.max_angle"
    return (
        f"Yielding earns no strength past a shear angle of {angle or MAX_ANGLE:g} ({whose}), and "
        "that limits the strength here."
    )


def _breaks_at_work(safety: Safety, cords: int) -> str:
    return (
        f"Under the working load, {by_belt_end('cable', [safety.cable], cords)} would break at "
        f"x = {safety.x:.6g} m: its safety factor is {beside(safety.value, 1)}."
    )


def _near(limit: LimitState) -> str:
    return "" if limit.x is None else f" around x = {limit.x:.6g} m"


def _usual_covers(covers: tuple[float, float], limit: LimitState) -> str:
    return (
        "The height of rubber that shears is assumed. With usual covers of "
        f"{1e3 * covers[0]:g}+{1e3 * covers[1]:g} mm the belt would "
        f"{'fail' if limit.margin < 1 else 'hold'}: {finding(limit)}. Give belt.covers."
    )


WORDS: dict[str, Callable[..., str]] = {
    "static": _static,
    "capped": _capped,
    "no-pull-out": lambda: (
        "Pull-out was not judged, for linear rubber never lets go: give rubber.pull_out or "
        "rubber.yield_stress."
    ),
    "taken-as-settled": lambda: (
        "A sudden break is taken as settled; `fdsolve transient` gives what its neighbours carry "
        "as it snaps."
    ),
    "bending": lambda: "On a drum each cable also bends, and that stress is not counted.",
    "taken-as-linear": lambda angle: (
        f"The rubber is taken as linear, though its angle reaches {angle:.3g} before parting; "
        "rubber.pull_out, yield_stress or curve lets it yield."
    ),
    "stronger-than-undamaged": lambda share: (
        f"It is {100 * (share - 1):.2g} % stronger than without its breaks and zones, for they "
        "shield its weakest place, lighten it or strengthen it."
    ),
    "may-be-design": lambda zones: (
        f"{numbered('Zone', zones)} {'was' if len(zones) == 1 else 'were'} taken as damage. Give "
        "`design: true` to a zone that says how the cables were made or laid."
    ),
    "breaks-at-work": _breaks_at_work,
    "breaks-in-case": _breaks_at_work,
    "low-at-work": lambda safety, required, cords: (
        f"At work, the least safety factor of a cable is {beside(safety.value, required)}, in "
        f"{by_belt_end('cable', [safety.cable], cords)} at x = {safety.x:.6g} m. That is under "
        f"the {required:g} asked of the residual strength; give required_factors.working to judge "
        "it."
    ),
    "rough-strength": lambda error, promised: (
        f"The strength is known only to {100 * error:.2g} %, not to {100 * promised:g} %."
    ),
    "in-pieces": lambda cables: (
        f"Weak over a long stretch, {numbered('cable', cables)} would break into many pieces. "
        "Only the first were followed; after that, a break was assumed wherever another cable "
        "breaks. Give a shorter length, or a shorter weak zone, for a sharper answer."
    ),
    "tears-first": lambda tearing, strength, cords: (
        f"The rubber reaches its shear strength at {tearing.tension / 1e3:.4g} kN, between "
        f"{by_belt_end('cable', tearing.cables, cords)} at x = {tearing.x:.6g} m. The strength of "
        f"{strength / 1e3:.4g} kN holds only if it does not tear."
    ),
    "tearing-not-judged": lambda: (
        "A factor against tearing is required, but none was found: give rubber.shear_strength."
    ),
    "tearing-not-shown": lambda parts, required: (
        f"A factor of {required:g} is required against tearing, but the rubber is known to hold "
        f"only up to {parts:.3g}, where the cables part."
    ),
    "yields-before-tearing": lambda stress, strength: (
        f"The rubber flows at {stress / 1e6:.3g} MPa, so in the model it never reaches its shear "
        f"strength of {strength / 1e6:.3g} MPa. Linear rubber would tear under the required "
        "factor: check both values."
    ),
    "snap-under": lambda safety, required, cords: (
        f"As the cable snaps, the safety factor falls to {safety.value:.3g}, under "
        f"{required:g}, in "
        f"{by_belt_end('cable', [safety.cable], cords)} at x = {safety.x:.6g} m. "
        "Give required_factors.snap to judge that."
    ),
    "snap-not-judged": lambda needs: (
        f"A factor is required in a snap, but none was found: give {' and '.join(needs)}."
    ),
    "snap-failed": lambda cause: f"The snap could not be followed. {cause}",
    "close-call": lambda limit, required: (
        f"{LIMITS[limit].factor} is within its error estimate of {required:g}, so the verdict "
        "could go either way."
    ),
    "near-clamp": lambda x, distance: (
        f"The site at x = {x:.6g} m lies {distance:.3g} m from a clamp, which helps it, and a "
        "conveyor has none. Give `ends: loop`, or give `ends` to keep the clamps."
    ),
    "parked": lambda kind, x: (
        f"The {kind} was left at x = {x:.6g} m, but a belt runs through it, and each defect meets "
        f"it in its worst position. Give the {kind} under `load_cases` to judge that."
    ),
    "zone-weight": lambda weight: (
        f"The losses take {weight / 1e3:.3g} kN of weight away with their stiffness. "
        "If the steel is still there, add that to the load."
    ),
    "splices-not-listed": lambda share: (
        f"No splice is listed, and a sound one, at about {100 * share:.0f} % of the belt, would be "
        "under the required factor. Give `splices`."
    ),
    "repeat-in-centre": lambda: (
        "The short repeat of a splice's pattern was laid in the centre. At the edge it would cost "
        "about a tenth of the strength, and the splice would fail: give short_repeat."
    ),
    "pull-out-not-judged": lambda force, factor: (
        f"Pull-out is not judged, yet at {force / 1e3:g} N/mm, a low design value, the "
        "cables would "
        f"pull out at a factor of {factor:.3g}. Give rubber.pull_out."
    ),
    "passes-by-yielding": lambda: (
        "It passes only by what yielding earns, and that rests on fdsolve's own choice of "
        f"{MAX_ANGLE:g} for rubber.max_angle. Give the rubber's own."
    ),
    "passes-by-relief": lambda limit: (
        "It holds only by relief: a gap, a deep loss or loose rubber hands the load on more gently "
        f"than a clean break in sound rubber. Without relief {finding(limit)}."
    ),
    "passes-by-shielding": lambda limit: (
        "It holds only because one defect takes load off another, and either may have come first. "
        f"With less damage{_near(limit)}, {finding(limit)}."
    ),
    "passes-by-ground": lambda force, holds, needed: (
        f"It passes only with its ground, which never lets go in the model. At {force / 1e3:g} "
        f"N/mm of each cable, that would hold {holds / 1e3:.4g} kN, and {needed / 1e3:.4g} kN is "
        "required. Check the zone's length, and rubber.pull_out."
    ),
    "off-the-equaliser": lambda x: (
        f"The break at x = {x:.6g} m lies right at the equaliser, so the other cables were taken "
        "to share its load evenly. A stub that is still pulled loads its neighbours far more: if "
        "there is one, give the break's true position."
    ),
    "passes-held-straight": lambda limit: (
        f"It holds only as long as it is held straight. With sideways: free, {finding(limit)}."
    ),
    "relaxes": lambda: "Whatever its age, the rubber was judged only as new and as fully relaxed.",
    "usual-covers": _usual_covers,
    "not-judged-again": lambda task, cause: f"It could not be judged {task}. {cause}",
    "assumed-height": lambda limit: (
        f"{LIMITS[limit].factor} is near what is required, and rests on the assumed height of "
        "rubber that shears. Give rubber.cover or rubber.thickness."
    ),
}
