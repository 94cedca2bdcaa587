"""A rope's strength for each of many samples of its cables' breaking forces.

A breaking force alters no force, so all samples share one solve and each site's response
to new breaks. Only a sample that breaks in more than one place is assessed on its own.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fdsolve import limits
from fdsolve._rules import has_unit
from fdsolve._types import Floats, Progress
from fdsolve.errors import CaseError
from fdsolve.rope import Rope
from fdsolve.rope.description import has_outside_forces, has_plain_ends
from fdsolve.scheme.effects import Additions
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.grouping import find_sites
from fdsolve.solution.solving import as_rope
from fdsolve.solvers.guard import guarded
from fdsolve.solvers.local.response import NotServedError, TooNarrowError
from fdsolve.studies.assess.cascade import cascade, is_running
from fdsolve.studies.assess.failure.baseline import Baseline, is_proportional
from fdsolve.studies.assess.failure.criterion import LINEAR
from fdsolve.studies.assess.failure.rope import capacities_of
from fdsolve.studies.assess.failure.site import Sites, SiteSolver
from fdsolve.studies.assess.failure.superposition import Sections, Superposition
from fdsolve.studies.assess.judging.judgement import rubber_states

_WIDTH = 40  # cables. A site's response is found once for all samples, so it may as well reach far.


def strengths_of(rope: Rope, breaking_forces: ArrayLike, progress: Progress) -> Floats:
    samples = _checked(breaking_forces, rope.layout.count)
    if rope.load.elongation is not None:
        raise CaseError("load.elongation: a strength is found by raising a force; give total")
    if rope.cross_section.breaking_force is None:
        rope = rope.replace(cable=replace(rope.cable, breaking_force=float(samples.mean())))
    ropes = rubber_states(as_rope(rope)).values()  # as in `assess`, the worse of them counts
    return np.asarray(np.min([_of_elastic(own, samples, progress) for own in ropes], axis=0))


def _of_elastic(rope: Rope, samples: Floats, progress: Progress) -> Floats:
    samples = np.tile(samples, (1, rope.cross_section.count // rope.layout.count))
    with guarded(rope.cross_section.count):
        shared = _Shared(Baseline(Model(rope)))
        factors = np.empty(len(samples))
        for number, sample in enumerate(samples):
            progress("samples", number, len(samples))
            factors[number] = shared.superposed(sample) or shared.on_its_own(sample)
    return factors * shared.baseline.model.tension


def _checked(breaking_forces: ArrayLike, cables: int) -> Floats:
    expected = f"expected plain numbers in N, as an array of samples by {cables} cables"
    try:
        samples = _as_floats(np.nan if has_unit(breaking_forces) else breaking_forces)
    except (TypeError, ValueError):
        raise CaseError(f"breaking_forces: found no array of numbers, {expected}") from None
    if samples.ndim != 2 or samples.shape[1] != cables or not len(samples):
        shape = "a unit" if has_unit(breaking_forces) else f"the shape {samples.shape}"
        raise CaseError(f"breaking_forces: found {shape}, {expected}")
    for sample, cable in np.argwhere(~((samples > 0) & (samples <= limits.MAGNITUDE)))[:1]:
        place = f"in sample {sample + 1}, cable {cable + 1} has {samples[sample, cable]:g}"
        raise CaseError(f"breaking_forces: {place}, expected a finite force above zero")
    return samples


def _as_floats(values: ArrayLike) -> Floats:
    """Returns a copy, in which what is masked is not a number."""
    if np.asarray(values).dtype.kind in "bc":  # numpy would cast truth values and complex numbers
        raise TypeError
    return np.array(np.ma.asarray(values, dtype=float).filled(np.nan))


class _Shared:
    """What all the samples share."""

    def __init__(self, baseline: Baseline) -> None:
        self.baseline, model = baseline, baseline.model
        self.sites = find_sites(baseline.solution.extrapolation)
        self._sections: list[Sections] = []
        uniform = len(model.cross.stretches) == 1 and not model.has_weight
        plain = has_plain_ends(model.rope) and not has_outside_forces(model.rope)
        if is_proportional(model) and uniform and plain and not any(s.long for s in self.sites):
            shared = Sites(baseline, self.sites)
            solvers = (SiteSolver(shared, site) for site in self.sites)
            each = [own.influence(_WIDTH) or own.influence(2 * own.site.width) for own in solvers]
            self._sections = [sections for sections in each if sections] if all(each) else []
        self._far = model.tension * model.cross.stiffness / model.cross.stiffness.sum()

    @cached_property
    def _humps(self) -> Floats:
        """The most by which each cable's force peaks over its share, between stations or at an end.

        A cable far across from a break takes up its load some way along the rope.
        """
        lookup = self.baseline.solution.extrapolation.lookup
        highest = np.maximum(self._far, lookup.faces.force[:, [0, -1]].max(axis=1))
        for field in lookup.fields(np.arange(self.baseline.model.spans.count)):
            force, span = field.nodes.force, field.nodes.span
            peaks = (force[:, 1:-1] >= force[:, :-2]) & (force[:, 1:-1] >= force[:, 2:])
            peaks &= span[:-2] == span[2:]
            highest = np.maximum(highest, force[:, 1:-1].max(axis=1, initial=0.0, where=peaks))
        return np.asarray(highest - self._far)

    def superposed(self, sample: Floats) -> float | None:
        """Returns the strength as a factor, if all that breaks before it lies at one site."""
        if not self._sections:
            return None
        model = self.baseline.model.rated(sample)
        sites = [Superposition(sections.rated(model), LINEAR) for sections in self._sections]
        try:
            firsts = np.array([site.next_step(0.0).factor for site in sites])
            weakest = int(firsts.argmin())
            run = cascade(sites[weakest], is_running)
        except (NotServedError, TooNarrowError):
            return None
        # What a tear does at a distance grows with the square of its width, at most.
        growth = (1 + run.decisive / max(self.sites[weakest].width, 1)) ** 2
        between_sites = (sample / (self._far + growth * self._humps)).min()
        elsewhere = min(np.sort(firsts)[1:].min(initial=np.inf), between_sites)
        return run.factor if run.factor <= elsewhere else None

    def on_its_own(self, sample: Floats) -> float:
        model = Model(self.baseline.rope, additions=Additions(breaking_force=sample))
        shared = Sites(Baseline(model), self.sites, sequences=False)
        return capacities_of(shared)[None].whole.parting.factor
