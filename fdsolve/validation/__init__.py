"""The closed forms. They read a case and use nothing of the finite differences."""

from fdsolve.validation._rubber import proportional_limit
from fdsolve.validation._shapes import ClosedForm, NotApplicableError
from fdsolve.validation.approximations import SofterCableOnDrum, softer_broken_cable
from fdsolve.validation.bobbin import continuum_pressure, two_rings
from fdsolve.validation.flat import FlatBreak, FlatDrum, hedgepeth
from fdsolve.validation.invariant import Invariant
from fdsolve.validation.pairs import LapJoint, TwoCableBreak, TwoCableSlack
from fdsolve.validation.series import EigenSeries, LoopSeries
from fdsolve.validation.stay import StayBreak
from fdsolve.validation.yielding import first_yield, pull_out

__all__ = [
    "ClosedForm",
    "EigenSeries",
    "FlatBreak",
    "FlatDrum",
    "Invariant",
    "LapJoint",
    "LoopSeries",
    "NotApplicableError",
    "SofterCableOnDrum",
    "StayBreak",
    "TwoCableBreak",
    "TwoCableSlack",
    "continuum_pressure",
    "first_yield",
    "hedgepeth",
    "proportional_limit",
    "pull_out",
    "softer_broken_cable",
    "two_rings",
]
