"""Estimates what a solve will take, so that one that cannot fit is refused before it starts."""

from fdsolve.errors import TooLargeError
from fdsolve.machine import address_space, budget

SPSOLVE_UNKNOWNS = 6_000_000  # SuperLU is reported to crash near nine million
_SMALL = 2**26  # fits anywhere, so the machine need not be asked
_BLAS_BUFFERS = 2**26  # numpy's and scipy's; OpenBLAS hangs or exits if it cannot get one


def require(size: float, what: str, advice: str, reserved: float = 0.0) -> None:
    """Refuses work that needs `size` bytes, if they cannot be had.

    `reserved` is address space that it takes beside them, and mostly leaves untouched.
    """
    limits = [(size, budget())] if size > _SMALL else []
    for needed, allowed in [*limits, (size + reserved + _BLAS_BUFFERS, address_space())]:
        if needed > allowed:
            raise TooLargeError(
                f"{what} would need about {needed / 2**30:,.2f} GiB of memory, and "
                f"{allowed / 2**30:.2f} GiB can be used here. {advice}"
            )


SHORTEN = "Solve a shorter stretch of the rope around the damage, or fewer cables."


def require_spans(stations: int, cables: int, links: int) -> None:
    """Requires the least that either method needs, before any section is built."""
    size = 100.0 * stations * (cables + links)
    require(size, f"A rope with {stations:,} distinct positions of breaks and edges", SHORTEN)


def spsolve_bytes(unknowns: int, cables: int, links: int) -> float:
    """Returns the size of the matrix, its assembly and SuperLU's factors."""
    loops = max(links - cables + 1, 0)  # none in a flat rope, about one per cable in a layered one
    fill = min(2 * cables, 150) + 1.5 * min(loops, cables)
    return unknowns * (500.0 + 200.0 * links / cables + 12.0 * fill)


def require_spsolve(unknowns: int, cables: int, links: int) -> None:
    what = f"The method spsolve, with {unknowns:,} unknowns,"
    advice = "Use the method condensed or a looser tolerance, or solve a shorter stretch."
    if unknowns > SPSOLVE_UNKNOWNS:
        raise TooLargeError(f"{what} is past its limit of {SPSOLVE_UNKNOWNS:,}. {advice}")
    # SuperLU first reserves 30 entries of 24 bytes for each of the matrix's. Short of address space
    # it takes less, but may leave none for its work arrays, and that is a segmentation fault.
    entries = unknowns * (3 + 2 * links / cables)
    require(spsolve_bytes(unknowns, cables, links), what, advice, reserved=720.0 * entries)


def require_condensed(cables: int, blocks: int, nodes: int, working: int) -> None:
    """Requires room for the dense blocks, the nodes that are kept, and one span's vectors."""
    size = 8.0 * cables * (cables * blocks + nodes + working)
    require(size, f"The method condensed, with {cables:,} cables and {nodes:,} nodes,", SHORTEN)


def require_free(unknowns: int) -> None:
    """Requires room for the whole level that the condensed method holds of a free rope."""
    size = 400.0 * unknowns  # 250 bytes each were measured on 200 cords without torque
    require(size, f"A rope that is free sideways, with {unknowns:,} unknowns,", SHORTEN)
