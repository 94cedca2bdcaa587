"""Refines the mesh until the error estimate is within the tolerance, or can fall no further."""

from operator import attrgetter

from fdsolve.errors import ConvergenceError, TooLargeError
from fdsolve.solution.accuracy.extrapolation import Extrapolation
from fdsolve.solution.accuracy.slack import corrected, missed_ends, on_stations, slack_stretches
from fdsolve.solvers.creep import AgedSolution
from fdsolve.solvers.levels import Levels

_FIRST_JUDGED = 2  # two levels can agree by chance; three are the fewest that are trusted
_USUALLY_REACHED = (1e-5, 3e-8)  # at best, by that level and the next: less need not be judged
_MAGNIFIED = 1e-5  # the most that such rounding came to, on seeded ropes of 2 km
FINEST = 7
_FINEST_WITH_KINKS = 8
_MOST_MOVES = 6


def refine(levels: Levels, at_least: int = 0) -> tuple[Extrapolation, str | None]:
    """The best extrapolation, and why it misses the tolerance, if it does."""
    tolerance, linear = levels.tolerance, levels.model.linear
    lowest = max(_FIRST_JUDGED, at_least)
    first = max(_FIRST_JUDGED + sum(tolerance < usual for usual in _USUALLY_REACHED), lowest)
    tried: list[Extrapolation] = []
    cause = "rounding errors stop further refinement"
    try:
        for level in range(first, (FINEST if linear else _FINEST_WITH_KINKS) + 1):
            if levels.model.compression_ratio < 1:
                guides = [level - 1] if tried else [1, level]
                for guide in guides:
                    levels = _following_slack(levels, guide)
            result = _extrapolated(levels, level)
            if levels.model.compression_ratio == 0:
                result.estimate += 2 * max(missed_ends(result), 0.0)
                settled = _settled(levels, level)
                if settled and settled.estimate <= max(tolerance, result.estimate):
                    result = settled
            tried.append(result)
            if result.estimate <= tolerance:
                return result, None
            if levels.model.link_error > max(tolerance, result.estimate / 2):
                return result, "the rubber's section is resolved no more finely"
            finest = result.levels[-1]
            if isinstance(finest, AgedSolution) and finest.error > max(
                tolerance, result.estimate / 2
            ):
                return (
                    result,
                    "the rubber relaxes too far for its creep to be followed more closely",
                )
            stalled = len(tried) > 1 and result.estimate > 0.7 * tried[-2].estimate
            rounding = 100 * max(result.residual, 1e-10) if linear else 0.0
            # Slopes and weighted sums magnify rounding by more than the residual shows.
            magnified = linear and (levels.model.sideways is not None or levels.model.aged)
            if stalled and result.estimate < (_MAGNIFIED if magnified else rounding + 1e-9):
                break
        else:  # a coarser mesh may have a smaller estimate only because it saw less
            return tried[-1], "the finest mesh was reached"
    except ConvergenceError:
        if not tried:
            raise
        return tried[-1], "Newton's method did not converge on a finer mesh"
    except (TooLargeError, FloatingPointError) as error:
        if not tried and (first == lowest or isinstance(error, TooLargeError)):
            raise
        if isinstance(error, TooLargeError):
            return tried[-1], f"a finer mesh does not fit. {error}".rstrip(".")
    tried += (_extrapolated(levels, level) for level in range(lowest, first))  # with less rounding
    best = min(tried, key=attrgetter("estimate"))
    return best, cause if best.estimate > tolerance else None


def _extrapolated(levels: Levels, level: int) -> Extrapolation:
    """A kink leaves an error of third order that is no series, so further levels would not help."""
    solved, model = levels.up_to(level), levels.model
    return Extrapolation(model, solved if model.linear else solved[-3:], levels.progress)


def _following_slack(levels: Levels, level: int) -> Levels:
    """Starts again, with a station wherever that level finds a cable going slack."""
    stretches = slack_stretches(levels.model, levels.up_to(level)[-1])
    if not stretches:
        return levels
    return levels.of(levels.model.with_slack(on_stations(levels.model, stretches)))


def _settled(levels: Levels, level: int) -> Extrapolation | None:
    """With no stiffness in compression, each mesh puts a slack stretch's end a little elsewhere.

    That cannot be extrapolated. So the stretches are fixed for all meshes, and their ends are moved
    until they fit.
    """
    stretches = slack_stretches(levels.model, levels.up_to(level)[-1])
    if not stretches:
        return None
    best = None
    for _ in range(_MOST_MOVES):
        try:
            fixed = levels.of(levels.model.with_slack(on_stations(levels.model, stretches), True))
            result = _extrapolated(fixed, level)
        except (ConvergenceError, FloatingPointError):  # stretches so wrong that nothing holds
            break
        stretches, misfit = corrected(result)
        enough = 2 * misfit < max(levels.tolerance - result.estimate, 0.1 * result.estimate)
        result.estimate += 2 * misfit
        if best and result.estimate > 0.7 * best.estimate:
            break
        best = result
        if enough:
            break
    return best
