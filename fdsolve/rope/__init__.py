"""The description of a rope: immutable, in SI units, and knowing nothing of the scheme.

- `parts`: what a user builds a rope from.
- `description` holds a rope's fields, and `case` makes a `Rope` of them, which `checks` checks.
- `section`: the cables and links that the parts stand for.
- `outline`: the links that a cover gives. It solves the rubber's cross-section for them.
- `course`: positions along a rope or round a loop.
- `history`: what reading its files found. `assumptions`: the defaults that bear on it.
"""

from fdsolve.rope.case import Rope
from fdsolve.rope.outline.cover import Cover
from fdsolve.rope.parts.along import Break, Drum, Load, Zone
from fdsolve.rope.parts.belt import Belt
from fdsolve.rope.parts.ends import End, EndCables
from fdsolve.rope.parts.laws import Table
from fdsolve.rope.parts.layouts import Cord, Custom, Flat, Grid, Hex, Link, Tube
from fdsolve.rope.parts.materials import Cable, Relaxation, Rubber
from fdsolve.rope.parts.selection import Place
from fdsolve.rope.parts.service import LoadCase, RequiredFactors, Transition
from fdsolve.rope.parts.splice import BeltSplice, Splice
from fdsolve.rope.section.cross_section import CrossSection

__all__ = [
    "Belt",
    "BeltSplice",
    "Break",
    "Cable",
    "Cord",
    "Cover",
    "CrossSection",
    "Custom",
    "Drum",
    "End",
    "EndCables",
    "Flat",
    "Grid",
    "Hex",
    "Link",
    "Load",
    "LoadCase",
    "Place",
    "Relaxation",
    "RequiredFactors",
    "Rope",
    "Rubber",
    "Splice",
    "Table",
    "Transition",
    "Tube",
    "Zone",
]
