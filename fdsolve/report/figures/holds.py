"""How each end of a rope is held, as figures show it. No other figure code asks the kind of end."""

import math
from typing import Any, NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.rope import End, EndCables
from fdsolve.rope.description import cables_at_end, has_plain_ends, stated_ends
from fdsolve.rope.parts.ends import CLAMP, TILTS
from fdsolve.rope.section.cross_section import Stretch
from fdsolve.solution.rope import RopeSolution

CLAMP_COLOUR = "0.65"
_ZIGZAG = [(-1.0, 0.0), (-0.75, 0.5), (-0.25, -0.5), (0.25, 0.5), (0.75, -0.5), (1.0, 0.0)]
_SYMBOLS: dict[
    str, tuple[Any, str]
] = {  # for each tie, a marker that points along +x, and its fill
    "offset": ("s", "k"),
    "on a spring": (_ZIGZAG, "none"),
    "pulled": (">", "k"),
    "loose": ("x", "none"),
    "equalised": (">", "w"),
}


class Hold(NamedTuple):
    """One end of a solved rope. Its arrays have an entry for each cable that reaches it."""

    name: str  # "start" or "end", as in the case
    x: float
    cables: Ints  # from 0
    words: str  # such as "tilted by 0.3°"
    ties: dict[str, Ints]  # the cables that are not simply held, from 0, by how they are tied
    clamp: Floats | None  # how far out the clamp's face lies at each cable, m; None without one
    tips: Floats  # how far out each cable ends, m; both from the same datum
    is_plain: bool

    @property
    def outward(self) -> int:
        """The sign of x that leads out of the rope."""
        return -1 if self.name == "start" else 1

    @property
    def noun(self) -> str:
        return "start" if self.name == "start" else "loaded end"

    @property
    def label(self) -> str:
        return f"{self.noun}, {self.words}"

    def tie_of(self, cable: int) -> str:
        """Returns how a cable, counted from 0, is tied: such as "held" or "offset, on a spring"."""
        return ", ".join(tie for tie, cables in self.ties.items() if cable in cables) or "held"


def holds(result: RopeSolution) -> list[Hold]:
    """Returns each end that the rope has. A loop has none, and an open end is none."""
    case = result.case
    stretches = case.cross_section.stretches
    places = (("start", 0.0, stretches[0]), ("end", case.length, stretches[-1]))
    return [
        _hold(result, end if isinstance(end, End) else None, *place)
        for end, place in zip(stated_ends(case) or (), places, strict=False)
        if end != "open"
    ]


def unusual_holds(result: RopeSolution) -> list[Hold]:
    """Returns the ends that are more than a plain clamp."""
    return [] if has_plain_ends(result.case) else [h for h in holds(result) if not h.is_plain]


def _hold(result: RopeSolution, end: End | None, name: str, x: float, stretch: Stretch) -> Hold:
    """Describes a clamp, or without one an equaliser."""
    cables, outward = np.flatnonzero(stretch.present), -1 if name == "start" else 1
    state = result.state(x, "right" if name == "start" else "left")
    tips, force = outward * state.displacement[:, 0], state.force[:, 0]
    if end is None:
        tips = tips[cables] - tips[cables].mean()
        return Hold(name, x, cables, "equalised", {"equalised": cables}, None, tips, False)

    ties: dict[str, Ints] = {}
    seats = np.where(state.stiffness[:, 0] > 0, tips, np.nan)  # the clamp's face, as each tells it
    for group in end.cables:
        own = np.array(cables_at_end(result.case, group.cables, stretch)) - 1
        for tie in _ties_of(group):
            ties[tie] = np.union1d(ties.get(tie, own), own)
        if group.force is None:
            seats[own] += force[own] / (group.spring or math.inf) - outward * group.offset
        else:
            seats[own] = np.nan
    if np.isnan(seats[cables]).all():  # every cable is pulled, so the clamp holds none
        tips = tips[cables] - tips[cables].mean()
        return Hold(name, x, cables, "with no cable held", ties, None, tips, False)
    tilts = _tilts(result, end, name)
    words = _tilt_words(end, tilts)
    face = outward * (tilts[0] * stretch.y + tilts[1] * result.case.cross_section.z)[cables]
    face -= face.mean()
    datum = np.nanmedian(seats[cables] - face)
    return Hold(name, x, cables, words, ties, face, tips[cables] - datum, end == CLAMP)


def _ties_of(group: EndCables) -> list[str]:
    if group.force is not None:
        return ["pulled" if group.force else "loose"]
    return [
        tie for tie, is_so in (("offset", group.offset), ("on a spring", group.spring)) if is_so
    ]


def _tilts(result: RopeSolution, end: End, name: str) -> list[float]:
    """Returns the clamp's tilts across and over the layers, as given or as they have settled."""
    given = {key: getattr(end, key) for key in TILTS}
    return [result.tilts[name][key] if tilt == "free" else tilt for key, tilt in given.items()]


def _tilt_words(end: End, tilts: list[float]) -> str:
    parts = []
    for key, tilt, where in zip(TILTS, tilts, ("", " over the layers"), strict=True):
        angle = f"{round(math.degrees(tilt), 6) + 0.0:.3g}°"
        if getattr(end, key) == "free":
            parts.append(f"free to tilt{where} (at {angle})")
        elif tilt:
            parts.append(f"tilted{where} by {angle}")
    return ", ".join(parts) or "clamped"


def tie_style(tie: str, degrees: float) -> dict[str, Any]:
    """Returns the style of a tie's symbol, for an end that faces so far round from the right."""
    from matplotlib.markers import MarkerStyle

    marker, fill = _SYMBOLS[tie]
    turned = MarkerStyle(marker).rotated(deg=degrees)
    return {"marker": turned, "mfc": fill, "mec": "k", "ms": 7, "ls": "", "zorder": 6, "label": tie}
