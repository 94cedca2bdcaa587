"""The closed forms. They read a case and use nothing of the finite differences.

- `flat`, `stay`: the papers' forms, for a break or a drum in a flat rope and a break in a stay.
- `series`: the eigenfunction series, for any section that is constant along x.
- `cosine`: the cosine series, for any ends and for loads along the rope.
- `free`: one row that is free to shift and twist.
- `creep`: one break in rubber that creeps.
- `pairs`: two cables, under any law, slack, or lapped.
- `yielding`: the loads of first yield and of pull-out.
- `invariant`, `joins`: laws that every solution obeys, within its spans and between them.
- `lattice`, `outline`: infinite arrays of cables, and known values for the rubber's real outline.
- `approximations`: the papers' formulas that are not exact.
- `bobbin`: the bobbin's continuum, and its first two rings.

`scope` says what a form refuses. `_shapes`, `_along` and `_rubber` read a rope's description.
"""

from fdsolve.validation._rubber import proportional_limit
from fdsolve.validation._shapes import ClosedForm
from fdsolve.validation.approximations import SofterCableOnDrum, softer_broken_cable
from fdsolve.validation.bobbin import continuum_pressure, two_rings
from fdsolve.validation.cosine import CosineSeries
from fdsolve.validation.creep import creep_growth
from fdsolve.validation.flat import FlatBreak, FlatDrum, hedgepeth
from fdsolve.validation.free import FreeRow, twist_per_opening
from fdsolve.validation.invariant import Invariant
from fdsolve.validation.pairs import LapJoint, TwoCableBreak, TwoCableSlack
from fdsolve.validation.scope import NotApplicableError
from fdsolve.validation.series import EigenSeries, LoopSeries
from fdsolve.validation.stay import StayBreak
from fdsolve.validation.yielding import first_yield, pull_out

__all__ = [
    "ClosedForm",
    "CosineSeries",
    "EigenSeries",
    "FlatBreak",
    "FlatDrum",
    "FreeRow",
    "Invariant",
    "LapJoint",
    "LoopSeries",
    "NotApplicableError",
    "SofterCableOnDrum",
    "StayBreak",
    "TwoCableBreak",
    "TwoCableSlack",
    "continuum_pressure",
    "creep_growth",
    "first_yield",
    "hedgepeth",
    "proportional_limit",
    "pull_out",
    "softer_broken_cable",
    "twist_per_opening",
    "two_rings",
]
