"""The whole-number arithmetic that boards use, against Python's own floats."""

import random

import pytest

from f5led._correction.gamma import LEVEL, ONE, fine_curve, times


@pytest.mark.parametrize("gamma", [None, 0.1, 0.45, 1, 2.2, 2.8, 10])
def test_the_fine_curve_is_right_to_a_thousandth_of_a_level(gamma):
    exact = [255 * (value / 255) ** (gamma or 1) for value in range(256)]
    assert [level / LEVEL for level in fine_curve(gamma)] == pytest.approx(exact, abs=0.001)


def test_a_product_is_right_to_within_one():
    dice = random.Random(1)
    for _ in range(2000):
        value, by = dice.randrange(2**30), dice.randrange(ONE + 1)
        assert 0 <= value * by // ONE - times(value, by) <= 1
