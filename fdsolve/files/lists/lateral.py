"""Finds the cables under a scanner's reading across the belt."""

import numpy as np

from fdsolve.errors import CaseError
from fdsolve.rope import Splice
from fdsolve.rope.layouts import Layout, geometry


class Across:
    def __init__(self, layout: Layout, belt_width: float | None) -> None:
        y = geometry(layout).points[:, 0]
        self.order = np.argsort(y)
        self.y = y[self.order] - y.min()
        pitches = np.diff(self.y)
        self.one_row = bool((pitches > 0).all())
        self.pitch = float(pitches.max(initial=0.0))
        self.belt_width = belt_width
        self.layout = layout

    def _require_one_row(self) -> None:
        if isinstance(self.layout, Splice):
            each = self.layout.cables
            raise CaseError(
                "in a splice, a place across the belt does not tell which end's cord is meant; "
                f"give the cable's number: 1 to {each} arrive, and {each + 1} to {2 * each} leave"
            )
        if not self.one_row:
            raise CaseError(
                "this section has cables above one another, or following each other in one lane; "
                "give the cable's number"
            )

    def from_edge(self, distance: float) -> float:
        """The same place, measured from the first cable. The cables lie centred in the belt."""
        self._require_one_row()
        if self.belt_width is None:
            raise CaseError(
                "a distance from the edge needs the belt's width: give `belt` in the case, or a "
                "column y, measured from the first cable"
            )
        if not 0 <= distance <= self.belt_width * (1 + 1e-9):
            raise CaseError(
                f"found {distance * 1e3:.6g} mm, expected a distance from the edge between 0 and "
                f"{self.belt_width * 1e3:.6g} mm"
            )
        return distance - (self.belt_width - float(self.y[-1])) / 2

    def require_near(self, y: float, width: float) -> None:
        if np.abs(self.y - y).min() > width / 2 + self.pitch:
            raise CaseError(
                f"found {y * 1e3:.6g} mm, expected a distance from the first cable between "
                f"0 and {self.y[-1] * 1e3:.6g} mm"
            )

    def cables(self, y: float, width: float, count: int = 0) -> list[int]:
        """Those whose centres lie within the width, and at least the `count` nearest.

        With no count, that is the nearest one (both, in a tie).
        """
        self._require_one_row()
        distance = np.abs(self.y - y)
        near = distance <= max(width / 2, 0.0 if count else distance.min()) + 1e-6 * self.pitch
        if count:
            near[np.argsort(distance.round(9), kind="stable")[:count]] = True
        return sorted((self.order[near] + 1).tolist())
