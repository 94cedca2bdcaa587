"""The description of a rope: immutable, in SI units, and free of any numerics."""

from fdsolve.rope.belt import Belt
from fdsolve.rope.case import Rope
from fdsolve.rope.cross_section import CrossSection
from fdsolve.rope.laws import Table
from fdsolve.rope.layouts import Cord, Custom, Flat, Grid, Hex, Link, Tube
from fdsolve.rope.materials import Cable, Rubber
from fdsolve.rope.outline.cover import Cover
from fdsolve.rope.parts import Break, Drum, Load, Zone
from fdsolve.rope.selection import Place
from fdsolve.rope.service import LoadCase, RequiredFactors, Transition
from fdsolve.rope.splice import BeltSplice, Splice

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
