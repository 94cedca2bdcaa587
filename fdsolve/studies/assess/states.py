"""The strength of a rope, and of each of its sites, in one state: still, or running through a bend.

Rubber that yields spreads a break's load, and in the model it does so without end, while real
rubber tears. So yielding may always lower a strength, but may raise it above that of linear rubber
only while the shear angle stays under `max_angle`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from fdsolve.rope.parts.materials import angle_cap
from fdsolve.scheme.effects import Additions
from fdsolve.scheme.model import Model
from fdsolve.studies.assess.bend import MovingBend
from fdsolve.studies.assess.capacity import Capacity
from fdsolve.studies.assess.cascade import Cascade
from fdsolve.studies.assess.question import Question, Stop
from fdsolve.studies.assess.sites import SiteCascades
from fdsolve.studies.assess.whole import Contest, Decision, plain_cascade

_JUST_UNDER = 1 - 2e-4  # of the strength: what tears only beyond that has parted first


Fate = Capacity


class State:
    """`still` is the same rope without the bend: a site is no stronger than when far from that."""

    def __init__(
        self, local: SiteCascades, bend: MovingBend | None = None, still: "State | None" = None
    ) -> None:
        self.local, self.bend, self.still = local, bend, still
        self.model, self.rubber = local.baseline.model, local.baseline.rope.rubber

    def _of_sites(self, task: str, each: Callable[[int], Cascade | None]) -> list[Cascade | None]:
        runs, count = [], len(self.local.sites)
        for number in range(count):
            self.local.baseline.progress(task, number, count)
            runs.append(each(number))
        return runs

    def _site(self, number: int, question: Question, still: Cascade | None) -> Cascade:
        site = self.local.sites[number]
        if still and self.bend and not self.bend.may_weaken(site):
            return still
        run = self.local.cascade(site, question, self.bend)
        if still and (run.deciding.bend is None or run.factor >= still.factor):
            return still
        return run

    def _capped(self, floor: float) -> Question:
        return Question(stop=Stop("angle", angle_cap(self.rubber), floor))

    @cached_property
    def linear_whole(self) -> Decision:
        still = self.still.linear_whole.run if self.still else None
        if self.local.quick_to_solve and not self.bend:
            return Decision(plain_cascade(self.local, self.model, Question()))
        return self._whole(self.linear_sites, Question(linear_rubber=True), still)

    @cached_property
    def linear_sites(self) -> list[Cascade]:
        def of_site(number: int) -> Cascade:
            if self.local.quick_to_solve and not self.bend:
                site, whole = self.local.sites[number], self.linear_whole.run
                if all(site.holds(step.x) for step in whole.steps):
                    return whole
            still = self.still.linear_sites[number] if self.still else None
            return self._site(number, Question(linear_rubber=True), still)

        return [run for run in self._of_sites("sites", of_site) if run]

    @cached_property
    def _parting_sites(self) -> list[Cascade]:
        if self.rubber.linear:
            return self.linear_sites

        def of_site(number: int) -> Cascade:
            site, linear = self.local.sites[number], self.linear_sites[number]
            still = self.still.sites[number].parting if self.still else None
            if still and linear.deciding.bend is None:
                return still
            limit = min(self.model.shear.limit, angle_cap(self.rubber))
            if self.local.stays_under(site, linear, limit):
                return linear
            return self._site(number, self._capped(linear.factor), still)

        return [run for run in self._of_sites("sites, as the rubber yields", of_site) if run]

    @cached_property
    def sites(self) -> list[Fate]:
        parts = zip(self._parting_sites, self.linear_sites, self._torn_sites(), strict=True)
        return [Fate(parting, linear.factor, tear) for parting, linear, tear in parts]

    def _torn_sites(self) -> list[Cascade | None]:
        """Returns each site's cascade up to where its rubber tears; None if it parts first."""
        if self.rubber.shear_strength is None:
            return [None] * len(self.local.sites)
        stop = Stop("tearing", self.rubber.shear_strength)
        stiffest = self.model.spans.sections.table("largest", "rubber").max(initial=1.0)
        angle = float(stop.angles(self.model.shear, np.array([stiffest]))[0])

        def tearing(number: int) -> Cascade | None:
            site, parting = self.local.sites[number], self._parting_sites[number]
            is_linear = parting is self.linear_sites[number]
            unbent = (
                self.bend is None and is_linear and self.local.stays_under(site, parting, angle)
            )
            if np.isinf(angle) or unbent:
                return None
            question = Question(stop=stop, ceiling=_JUST_UNDER * parting.factor)
            return _if_torn(self.local.cascade(site, question, self.bend), parting)

        return self._of_sites("sites, as the rubber tears", tearing)

    @cached_property
    def parting(self) -> Cascade:
        """The whole rope's cascade."""
        linear = self.linear_whole
        if self.rubber.linear:
            return linear.run
        # The cap holds for the rope as a whole too, from its own linear strength on.
        floor, each = linear.run.factor, list(self._parting_sites)
        question, most = self._capped(floor), angle_cap(self.rubber)
        sheared = {
            number: run.shear.angle / run.factor
            for number, run in enumerate(each)
            if run.factor and run.shear and run.shear.angle >= 0.98 * most
        }
        if min((run.factor for run in each), default=0.0) > 0.98 * floor:
            for number in sorted(sheared, key=lambda number: -sheared[number]):
                run = each[number] = self.local.cascade(
                    self.local.sites[number], question, self.bend
                )
                if run.factor <= floor and run.shear and run.shear.angle > 1.05 * most:
                    break  # no other site's cap can be lower
        return self._whole(each, question, self.still.parting if self.still else None, linear).run

    @cached_property
    def whole(self) -> Fate:
        parting, strength = self.parting, self.rubber.shear_strength
        fate = Fate(parting, self.linear_whole.run.factor)
        if strength is None:
            return fate
        torn = any(site.tearing for site in self.sites)
        if not torn and not (parting.shear and parting.shear.stress >= 0.99 * strength):
            return replace(fate, tearing=self.still.whole.tearing if self.still else None)
        question = Question(stop=Stop("tearing", strength), ceiling=_JUST_UNDER * parting.factor)
        # A site that does not tear still breaks early, and the weakest may be where the rope tears.
        each = [site.tearing or site.parting for site in self.sites]
        run = self._whole(each, question, self.still.whole.tearing if self.still else None).run
        return replace(fate, tearing=_if_torn(run, parting))

    def _whole(
        self,
        each: Sequence[Cascade],
        question: Question,
        still: Cascade | None,
        linear: Decision | None = None,
    ) -> Decision:
        contest = Contest(self.local, each, question, self.bend, linear)
        if self.bend is None:
            return contest.weakest()
        on_plain_belt = plain_cascade(self.local, self._plain_in_bend, question)
        on_plain_belt.steps = [
            step._replace(bend=self._clear_place) for step in on_plain_belt.steps
        ]
        to_beat = min(filter(None, [still, on_plain_belt]), key=lambda run: run.factor)
        return contest.weakest(to_beat)

    @cached_property
    def _clear_place(self) -> float:
        """Where the bend lies on undamaged belt: far from any site, or high up a hanging rope."""
        assert self.bend is not None
        rope, near = self.model.rope, self.local.near
        if np.isinf(rope.length):
            return float(near.ends.max(initial=0.0)) + 100 * near.length
        if rope.has_weight:
            return min(10 * near.length, max(rope.length - self.bend.length, 0.0) / 2)
        short = [site for site in self.local.sites if not site.long]
        edges = np.sort([0.0, rope.length, *(rope.course.wrap(site.start) for site in short)])
        widest = int(np.diff(edges).argmax())
        return float(edges[widest : widest + 2].mean() - self.bend.length / 2)

    @cached_property
    def _plain_in_bend(self) -> Model:
        assert self.bend is not None
        rope = self.local.near.around([site for site in self.local.sites if site.long])
        return self.local.baseline.model_of(
            rope, Additions(effects=self.bend.effects(rope, self._clear_place))
        )


def _if_torn(run: Cascade, parting: Cascade) -> Cascade | None:
    return run if run.deciding.event == "tearing" and run.factor < parting.factor else None
