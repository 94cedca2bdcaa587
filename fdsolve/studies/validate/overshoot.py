"""Hedgepeth's overshoot beside sudden breaks in a wide sheet (NASA TN D-882), to its digits."""

from dataclasses import replace

from fdsolve.files.examples import load_example
from fdsolve.rope import Break, Flat, Rope
from fdsolve.studies.check.findings import Comparison
from fdsolve.studies.transient.motion import Motion

OVERSHOOTS = {1: 1.15, 2: 1.19, 3: 1.20}  # by the number of adjacent breaks
_HALF_A_DIGIT = 0.005
_BESIDE = 50  # cables on either side; the settled force is then within 3e-4 of the sheet's


def overshoot(broken: int, name: str) -> Comparison:
    flat: Rope = load_example("soft-cable")
    sheet = flat.replace(
        layout=Flat(2 * _BESIDE + broken, 0.015),
        cable=replace(flat.cable, mass=0.5),
        zones=(),
        breaks=[Break(range(_BESIDE + 1, _BESIDE + broken + 1), 0.0, sudden=True)],
    )
    ours, theirs = Motion(sheet).overshoot, OVERSHOOTS[broken]
    return Comparison(name, abs(ours / theirs - 1), _HALF_A_DIGIT / theirs)
