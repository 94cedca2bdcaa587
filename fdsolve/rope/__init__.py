"""The description of a rope: immutable, in SI units, and free of any numerics."""

from fdsolve.rope.case import Rope
from fdsolve.rope.outline.cover import Cover
from fdsolve.rope.parts.along import Break, Drum, Load, Zone
from fdsolve.rope.parts.belt import Belt
from fdsolve.rope.parts.laws import Table
from fdsolve.rope.parts.layouts import Cord, Custom, Flat, Grid, Hex, Link, Tube
from fdsolve.rope.parts.materials import Cable, Rubber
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
    "Flat",
    "Grid",
    "Hex",
    "Link",
    "Load",
    "LoadCase",
    "Place",
    "RequiredFactors",
    "Rope",
    "Rubber",
    "Splice",
    "Table",
    "Transition",
    "Tube",
    "Zone",
]
