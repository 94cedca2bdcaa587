"""The links that a cover gives, against known solutions of Laplace's equation."""

import math

from fdsolve.rope import Cable, CrossSection, Flat, Load, Rope, Rubber
from fdsolve.studies.check.findings import EXACT, Comparison
from fdsolve.validation.outline import SQUARE_ARRAY_FLOW, SQUARE_ARRAY_SHARE, pair_coupling

_DIAMETER = 8e-3
_ROW = 21  # cables, of which the middle one does not feel the ends
_LAST_DIGIT = 5e-5  # half a unit of the published figure's


def _section(cables: int, pitch: float, cover: float) -> CrossSection:
    """Returns a row in rubber of modulus 1, so that a link's stiffness is its C."""
    cable, rubber = Cable(_DIAMETER, stiffness=3.4e6), Rubber(1.0, cover=cover)
    return Rope(Flat(cables, pitch), cable, rubber, math.inf, Load(per_cable=1.0)).cross_section


def pair_of_cables(name: str) -> Comparison:
    """Takes the worst of three gaps. A cover of 100 m stands for unbounded rubber."""
    differences = [
        abs(_section(2, pitch, 100.0).link_stiffness[0] / pair_coupling(_DIAMETER, pitch) - 1)
        for pitch in (8.08e-3, 9.6e-3, 15e-3)
    ]
    return Comparison(name, float(max(differences)), EXACT)


def square_array(name: str) -> Comparison:
    """No shear crosses the planes between the array's rows, so one row with free faces will do.

    In an even shear, a link over m pitches slips m times as far, and m such links cross a gap.
    """
    pitch = _DIAMETER * math.sqrt(math.pi / 4 / SQUARE_ARRAY_SHARE)
    section, middle = _section(_ROW, pitch, (pitch - _DIAMETER) / 2), _ROW // 2 + 1
    onward = section.links[:, 0] == middle
    flow = float((section.links[onward, 1] - middle) ** 2 @ section.link_stiffness[onward])
    remark = f"{name}: {flow:.6f} times the flow of plain rubber, against {SQUARE_ARRAY_FLOW:.4f}."
    allowed = _LAST_DIGIT / SQUARE_ARRAY_FLOW
    return Comparison(name, abs(flow / SQUARE_ARRAY_FLOW - 1), allowed, remarks=(remark,))
