"""The diagnostics of a sudden break."""

from collections.abc import Callable

from fdsolve._words import numbered

WORDS: dict[str, Callable[..., str]] = {
    "idle-break": lambda: (
        "The sudden breaks carry no force before they let go, so next to nothing moves."
    ),
    "peak-at-end": lambda: (
        "The peak comes at the end of the run, so the force may rise further. Give a "
        "longer duration."
    ),
    "short-run": lambda swings: (
        f"The first swings take {swings * 1e3:.3g} ms, and the peak may "
        "come after the end of this run. Give a longer duration."
    ),
    "snap-breaks-more": lambda least: (
        f"The safety factor falls to {least.value:.3g}, under 1: cable {least.cable} would "
        f"break too, at x = {least.x:.6g} m."
    ),
    "snap-under-required": lambda factor, required: (
        f"The safety factor falls to {factor:.4g}, under the required {required:g}."
    ),
    "breaking-peak": lambda peak: (
        f"Cable {peak.cable} reaches about {peak.value / 1e3:.3g} kN at x = "
        f"{peak.x:.6g} m, more than the peak. It does not count there, for it breaks too, "
        "and a step runs along it. Try the breaks one after the other."
    ),
    "settled-governs": lambda force: (
        f"The settled force in cable {force.cable} at x = {force.x:.6g} m is more than the "
        "peak, so it governs. A run that is too short gives this, as does a short rope, whose "
        "still clamps let the tension fall, or a settled peak in a cable that breaks."
    ),
    "settled-weaker": lambda safety: (
        f"Once the rope has settled, the safety factor is lower: {safety.value:.3g}, in cable "
        f"{safety.cable} at x = {safety.x:.6g} m."
    ),
    "snap-tears": lambda shear, strength: (
        f"The shear stress reaches {shear.stress / 1e6:.3g} MPa between "
        f"{numbered('cable', shear.cables)} at x = {shear.x:.6g} m, past the rubber's strength of "
        f"{strength / 1e6:.3g} MPa."
    ),
    "rough-shear": lambda estimate: (
        f"The largest shear angle is known only to {100 * estimate:.0f} %. A smaller tolerance or "
        "a shorter duration may improve it."
    ),
    "stays-elastic": lambda: (
        "The rubber's law stays elastic: it unloads along the curve on which it was loaded, where "
        "real rubber would dissipate energy."
    ),
    "slack-stays-elastic": lambda: (
        "The cables' law stays elastic. Energy is lost only in the shock with which a slack cable "
        "is jerked taut."
    ),
    "no-damping": lambda: (
        "There is no damping. Clamps hold still, and an open end sends nothing back."
    ),
    "overshoot-defined": lambda: (
        "The overshoot multiplies the whole settled force, as Hedgepeth's factor does, and not "
        "the change of force, as the factor of 2.0 in the design of stays does."
    ),
}
