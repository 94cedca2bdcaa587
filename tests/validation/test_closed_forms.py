import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from ropes import flat

from fdsolve import Break, Zone
from fdsolve import validation as forms
from fdsolve.files.examples import load_example


def test_they_import_nothing_of_the_numerics():
    script = (
        "import sys, fdsolve, fdsolve.validation as v;"
        "from fdsolve.files.examples import load_example as load;"
        "v.EigenSeries(load('soft-cable')).force(0); v.FlatDrum(load('crowned-drum')).force(0);"
        "v.StayBreak(load('stay-rope')).force(1); v.two_rings(load('bobbin'));"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "fdsolve.validation.series" in loaded
    forbidden = tuple(f"fdsolve.{name}" for name in ("scheme", "solvers", "solution", "studies"))
    assert [name for name in loaded if name.startswith(forbidden)] == []


def test_reference_values():
    stay = forms.StayBreak(load_example("stay-rope"))
    assert (stay.force(1.0)[5] / 5e3, stay.opening * 1e3) == approx(
        (1.2852394, 0.6040519), abs=5e-8
    )
    assert forms.FlatBreak(flat(5).with_break(1, 0)).force(0)[1] / 5e3 == approx(1.642040, abs=5e-7)
    drum = forms.FlatDrum(load_example("crowned-drum").with_break(20, 1.1))
    assert drum.force(1.1)[20] / 1e4 == approx(1.7640974, abs=5e-8)
    assert forms.EigenSeries(load_example("soft-cable")).openings == approx(
        [0.5380640e-3], abs=5e-11
    )
    assert [forms.hedgepeth(r) for r in (1, 2, 3)] == approx([4 / 3, 8 / 5, 64 / 35])


def test_the_softer_cable_formula_as_published():
    three = flat(3, zones=[Zone(2, stiffness_factor=0.5)]).with_break(2, 0)
    assert forms.softer_broken_cable(three, 0.0) == approx([1.25, 0, 1.25])
    nine = load_example("soft-cable")
    beside = [forms.softer_broken_cable(nine, 0.0, unit)[3] for unit in (1, 1e-3)]
    assert beside == approx([1.176, 1.057], abs=5e-4)


def test_long_ropes_do_not_overflow():
    stay = load_example("stay-rope").replace(length=1e5, breaks=[Break(1, 5e4)])
    drum = load_example("crowned-drum")
    for form, nominal in (
        (forms.StayBreak(stay), 5e3),
        (forms.EigenSeries(stay), 5e3),
        (forms.FlatDrum(drum), 1e4),
    ):
        assert form.force([2e4, 1e5]) == approx(nominal)
        assert np.isfinite(form.displacement([0, 2e4, 1e5])).all()


@pytest.mark.parametrize(
    "form", [forms.FlatBreak, forms.StayBreak, forms.FlatDrum, forms.EigenSeries]
)
def test_a_form_refuses_what_it_does_not_cover(form):
    with pytest.raises(forms.NotApplicableError):
        form(load_example("stepped-rope"))
