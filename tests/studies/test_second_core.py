"""Sharing the sites with a forked copy alters no result, and leaves no process behind."""

import math
import os
import sys

import pytest
from pytest import approx
from seeded_belts import crowded_belt

import fdsolve as fd
from fdsolve.studies.assess import strength
from fdsolve.studies.assess.failure import rope as failure
from fdsolve.studies.assess.failure import second_core
from fdsolve.studies.assess.failure.second_core import map_on_two_cores, on_two_cores

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),  # the test runner has threads
]


def quiet(_):
    pass


def test_the_copy_takes_every_second_task():
    pids = on_two_cores(lambda _: os.getpid(), range(5), quiet)
    assert [pids[n] == os.getpid() for n in range(5)] == [True, False, True, False, True]
    with pytest.raises(ProcessLookupError):
        os.kill(pids[1], 0)


def test_a_map_keeps_its_order():
    assert map_on_two_cores(str.upper, "abcde") == list("ABCDE")


def test_the_tasks_of_a_copy_that_dies_are_done_here():
    here = os.getpid()
    results = on_two_cores(lambda n: n * n if os.getpid() == here else os._exit(9), range(4), quiet)
    assert results == {0: 0, 1: 1, 2: 4, 3: 9}


def test_an_error_in_the_copy_is_raised_here():
    with pytest.raises(ZeroDivisionError):
        on_two_cores(lambda n: 1 / (n - 1), range(3), quiet)


def test_an_interrupt_ends_the_copy():
    here, (reading, writing), seen = os.getpid(), os.pipe(), []

    def task(_):
        if os.getpid() == here:
            seen.append(int(os.read(reading, 20)))
            raise KeyboardInterrupt
        os.write(writing, str(os.getpid()).encode())
        os.read(os.pipe()[0], 1)  # it would wait for ever

    with pytest.raises(KeyboardInterrupt):
        on_two_cores(task, range(2), quiet)
    with pytest.raises(ProcessLookupError):
        os.kill(seen[0], 0)


def test_a_belt_is_judged_alike_on_one_core_and_on_two(monkeypatch):
    head = fd.LoadCase("head", transition=fd.Transition(2.0, math.radians(35), 0.2))
    belt = crowded_belt(3).replace(rubber=fd.Rubber(1.1e6, yield_stress=2e6), load_cases=[head])
    belt = belt.replace(breaks=belt.breaks[:4], zones=belt.zones[:2])
    monkeypatch.setattr(failure, "WORK_FOR_TWO_CORES", 2)

    def numbers(has_second):
        monkeypatch.setattr(failure, "has_second_core", lambda: has_second)
        verdict = fd.assess(belt)
        of_sites = (value for site in verdict.sites for value in (site.start, site.strength))
        return [verdict.strength, verdict.load_cases[1].working.value, *of_sites]

    assert numbers(True) == approx(numbers(False), rel=1e-9)


def test_the_undamaged_belt_is_judged_alike_in_the_copy(monkeypatch):
    cable, load = fd.Cable(0.008, stiffness=3.4e6, breaking_force=52e3), fd.Load(per_cable=7e3)
    belt = fd.Rope(fd.Flat(6, 0.018), cable, fd.Rubber(1.1e6), 60.0, load, breaks=[fd.Break(2, 9)])
    belt = belt.replace(splices=[fd.BeltSplice(30.0, 1, 1.0)])
    alone = strength.find_strengths(belt).undamaged[0].whole.parting.factor
    here, find = os.getpid(), strength.undamaged
    monkeypatch.setattr(strength, "undamaged", lambda *given: os.getpid() != here and find(*given))
    monkeypatch.setattr(strength, "_WORTH_A_FORK", 0)
    monkeypatch.setattr(second_core, "has_second_core", lambda: True)
    assert strength.find_strengths(belt).undamaged[0].whole.parting.factor == approx(alone, 1e-9)
