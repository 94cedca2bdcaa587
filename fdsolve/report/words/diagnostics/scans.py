"""The diagnostics of comparing two scans."""

from collections.abc import Callable, Sequence

from fdsolve._words import counted, numbered
from fdsolve.report.words.limits import finding


def _aligned(
    name: str, shift: float, stretch: float, steps: Sequence[tuple[float, float, float]]
) -> str:
    changes = [f"shifted by {shift:+.2f} m"] if shift else []
    if stretch:
        changes.append(f"stretched by {100 * stretch:+.2g} %")
    for start, end, size in steps:
        changes.append(f"moved by a step of {size:+.2f} m between {start:.1f} m and {end:.1f} m")
    return f"To match today's scan, the positions of {name} were {', and '.join(changes)}."


WORDS: dict[str, Callable[..., str]] = {
    "scans-aligned": _aligned,
    "same-scan": lambda name: (
        f"{name} lists the very same defects as today's scan, so the scan may have been compared "
        "with itself."
    ),
    "scans-differ": lambda sites, gone, name: (
        f"Of the {counted(sites, 'site')} of {name}, {gone:,} could not be found again. Unless "
        "repairs explain that, check that both scans count from the same mark, in the same "
        "direction and from the same edge."
    ),
    "does-not-heal": lambda name, limit: (
        f"Today's scan lacks some of the damage of {name}, and steel does not heal. Unless that "
        f"was repaired it is still there, and then {finding(limit)}."
    ),
    "seeming-gain": lambda ranks: (
        f"The damage has grown at {numbered('site', ranks)}, yet the strength has risen. "
        "Longer damage hands its load on more gently, and a scan may place it otherwise. That "
        "is no repair: the earlier, lower strength may be the safer guide."
    ),
}
