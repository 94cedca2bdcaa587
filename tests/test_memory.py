import sys
from types import SimpleNamespace

import psutil
import pytest
from pytest import approx

from fdsolve import machine, memory
from fdsolve.errors import TooLargeError

GIB = 2**30


@pytest.fixture
def groups(tmp_path, monkeypatch):
    """A machine of 64 GiB, and a process that uses 1 GiB of it and has reserved 3."""
    used = SimpleNamespace(rss=GIB, vms=3 * GIB, data=2 * GIB)
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: used)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=64 * GIB))
    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    return tmp_path


def test_without_limits_the_machine_counts(groups):
    assert machine.budget() == approx(0.7 * 63 * GIB)


@pytest.mark.parametrize(
    ("own", "limits"),
    [
        (
            "0::/slurm/job/step",
            {"slurm/job/memory.max": 5 * GIB, "slurm/job/step/memory.max": "max"},
        ),
        ("2:cpu:/\n1:memory:/job\n0::/", {"memory/job/memory.limit_in_bytes": 5 * GIB}),
        ("1:memory:/seen/from/the/host", {"memory/memory.limit_in_bytes": 5 * GIB}),
        ("0::/", {"memory.max": 5 * GIB, "other/memory.max": GIB}),
    ],
)
def test_a_limit_on_the_processs_group_or_above_it_counts(groups, own, limits):
    for name, text in {"own": own, **limits}.items():
        (groups / name).parent.mkdir(parents=True, exist_ok=True)
        (groups / name).write_text(f"{text}\n")
    assert machine.budget() == approx(0.7 * 4 * GIB)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no ulimit")
def test_under_ulimit_the_address_space_in_use_and_superlus_reserve_count(groups, monkeypatch):
    import resource

    def limit(size):
        monkeypatch.setattr(
            resource,
            "getrlimit",
            lambda kind: (size if kind == resource.RLIMIT_AS else resource.RLIM_INFINITY,) * 2,
        )

    limit(4 * GIB)
    assert machine.budget() == approx(0.7 * GIB)
    memory.require_spsolve(100_000, 400, 399)
    assert memory.spsolve_bytes(250_000, 400, 399) < machine.budget()
    with pytest.raises(TooLargeError, match="condensed"):  # 1.25 million entries of 720 bytes
        memory.require_spsolve(250_000, 400, 399)
    limit(3 * GIB + 2**20)
    with pytest.raises(TooLargeError):
        memory.require(1000, "A small solve", "")
