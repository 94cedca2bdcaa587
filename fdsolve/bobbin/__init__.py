"""A rope wound on a bobbin: its own small model, beside the rope's. `case` describes it."""

from fdsolve.bobbin.case import Bobbin

__all__ = ["Bobbin"]
