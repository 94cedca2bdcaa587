"""Estimates what a solve will take, so that one that cannot fit is refused before it starts."""

import os
from contextlib import suppress
from pathlib import Path

from fdsolve.errors import TooLargeError

SPSOLVE_UNKNOWNS = 6_000_000  # SuperLU is reported to crash near nine million
_UNKNOWN_MACHINE = 8 * 2**30
_SMALL = 2**26  # fits anywhere, so the machine need not be asked


def budget() -> float:
    """Bytes that a solve may use: most of the machine's memory, or of this process's limit."""
    sizes = []
    with suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            sizes.append(int(Path("/sys/fs/cgroup", name).read_text()))
    with suppress(ImportError):
        import resource

        sizes.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return 0.7 * min((size for size in sizes if size > 0), default=_UNKNOWN_MACHINE)


def require(size: float, what: str, advice: str) -> None:
    if size > _SMALL and size > (allowed := budget()):
        raise TooLargeError(
            f"{what} would need about {size / 2**30:,.1f} GiB of memory, and "
            f"{allowed / 2**30:.1f} GiB can be used here. {advice}"
        )


SHORTEN = "Solve a shorter stretch of the rope around the damage, or fewer cables."


def require_spans(stations: int, changes: int, cables: int, links: int) -> None:
    """The least that either method needs, known before any section is built."""
    size = 100.0 * stations * (cables + links)
    if 5 * stations * cables > SPSOLVE_UNKNOWNS:  # then each change of section costs a dense block
        size += 8.0 * changes * cables**2
    require(size, f"A rope with {stations:,} distinct positions of breaks and edges", SHORTEN)


def spsolve_bytes(unknowns: int, cables: int, links: int) -> float:
    """The matrix, its assembly and SuperLU's factors, whose fill grows with the section's depth."""
    loops = max(links - cables + 1, 0)  # none in a flat rope, about one per cable in a layered one
    fill = min(2 * cables, 150) + 1.5 * min(loops, cables)
    return unknowns * (500.0 + 200.0 * links / cables + 12.0 * fill)


def require_spsolve(unknowns: int, cables: int, links: int) -> None:
    what = f"The method spsolve, with {unknowns:,} unknowns,"
    advice = "Use the method condensed or a looser tolerance, or solve a shorter stretch."
    if unknowns > SPSOLVE_UNKNOWNS:
        raise TooLargeError(f"{what} is past its limit of {SPSOLVE_UNKNOWNS:,}. {advice}")
    require(spsolve_bytes(unknowns, cables, links), what, advice)


def require_condensed(blocks: float, cables: int, spans: int, levels: int, longest: int) -> None:
    """The dense blocks, a few vectors for each span on each level, and the fields of one span."""
    size = 8.0 * cables * (cables * (blocks + 8) + spans * (14 + 2 * levels) + 50 * longest)
    require(size, f"The method condensed, with {cables:,} cables and {spans:,} spans,", SHORTEN)
