"""Data as a test rig or a data frame gives it."""

import numpy as np
import pytest

from fdsolve import BeltSplice, Break, CaseError, Rubber


def test_a_row_of_numpy_scalars_is_taken():
    row = Break(np.float64(3), 50.5, id=7, sudden=np.True_)
    assert row == Break(3, 50.5, id="7", sudden=True)
    assert (type(row.cable), type(row.sudden)) == (int, bool)
    assert BeltSplice(1.0, np.float64(2), 0.6, id=np.nan) == BeltSplice(1.0, 2, 0.6)


@pytest.mark.parametrize(
    ("stresses", "remedy"),
    [([1, 2, 1.9, 3, 2.9, 4], "1 later point.*smooth or thin it"), ([1, 3, 2, 1], "highest point")],
)
def test_a_curve_that_falls_gets_one_message_with_a_remedy_that_works(stresses, remedy):
    with pytest.raises(CaseError, match=remedy) as error:
        Rubber(curve=[(angle, 1e6 * stress) for angle, stress in enumerate(stresses, 1)])
    assert [problem.key for problem in error.value.problems] == [("curve", 3)]
