"""The papers' closed forms. They read a case and use nothing of the finite differences."""

from fdsolve.validation._shapes import ClosedForm, NotApplicableError
from fdsolve.validation.approximations import SofterCableOnDrum, softer_broken_cable
from fdsolve.validation.bobbin import continuum_pressure, two_rings
from fdsolve.validation.flat import FlatBreak, FlatDrum, hedgepeth
from fdsolve.validation.series import EigenSeries
from fdsolve.validation.stay import StayBreak

__all__ = [
    "ClosedForm",
    "EigenSeries",
    "FlatBreak",
    "FlatDrum",
    "NotApplicableError",
    "SofterCableOnDrum",
    "StayBreak",
    "continuum_pressure",
    "hedgepeth",
    "softer_broken_cable",
    "two_rings",
]
