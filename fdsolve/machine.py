"""How much memory this process can still get."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_SHARE = 0.7  # the estimates of a solve's size are rough, and others use the machine too
_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def budget() -> float:
    """Returns the bytes that a solve may use: most of what the tightest limit leaves."""
    import psutil

    used = psutil.Process().memory_info()
    left = [size - used.rss for size in (psutil.virtual_memory().total, *_group_limits())]
    return _SHARE * max(min(*left, address_space()), 0)


def address_space() -> float:
    """Returns the bytes that `ulimit -v` and `ulimit -d` leave. They count all that is reserved."""
    left = [float("inf")]
    with suppress(ImportError):  # Windows has no such limits
        import resource

        for kind, name in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                import psutil

                left.append(limit - getattr(psutil.Process().memory_info(), name, 0))
    return max(min(left), 0)


def _group_limits() -> Iterator[int]:
    """Yields the limits of this process's control groups, as a container or Slurm sets them."""
    try:
        lines = _OWN_GROUPS.read_text(errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if not controllers:  # version 2
            root, name = _GROUPS, "memory.max"
        elif "memory" in controllers.split(","):
            root, name = _GROUPS / "memory", "memory.limit_in_bytes"
        else:
            continue
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError):  # no limit: no file, or the word "max"
                yield int((root / folder / name).read_text())
