"""The diagnostics of comparing two scans."""

from collections.abc import Callable

from fdsolve._words import counted, numbered

WORDS: dict[str, Callable[..., str]] = {
    "scans-differ": lambda sites, gone, name: (
        f"Of the {counted(sites, 'site')} of {name}, {gone:,} could not be found again. Unless "
        "repairs explain that, check that both scans count from the same mark, in the same "
        "direction and from the same edge."
    ),
    "seeming-gain": lambda ranks: (
        f"The damage has grown at {numbered('site', ranks)}, yet the strength has risen. "
        "Longer damage hands its load on more gently, and a scan may place it otherwise. That "
        "is no repair: the earlier, lower strength may be the safer guide."
    ),
}
