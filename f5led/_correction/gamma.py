"""The gamma curve, ``255 * (value / 255) ** gamma``: in whole levels, and finely for dither.

A board's floats are shorter than CPython's, and would round some fine levels the other way. So the
fine curve uses only whole numbers. Their units are decimal, to keep settings such as 0.1 exact.
"""

from array import array

#: A factor of 1.
ONE = 100_000_000
#: One level of the fine curve.
LEVEL = 1_000_000

_LN_2 = 69_314_718


def whole_curve(gamma: float, balance: float) -> bytes:
    """Return the level for each value, after gamma and one channel's white balance."""
    thousandths = int(balance * 1000 + 0.5)  # this gives the same on a board as on CPython
    levels = (int(255 * (value / 255) ** gamma + 0.5) for value in range(256))
    return bytes(level * thousandths // 1000 for level in levels)


def fine_curve(gamma: "float | None") -> "array[int]":
    """Return the level for each value in millionths, as ``255 * exp(-gamma * ln(255 / value))``."""
    curve = array("i", range(0, 256 * LEVEL, LEVEL))
    if gamma and gamma != 1:
        tenth_of_gamma = factor(gamma / 10)
        log = 0
        for value in range(254, 0, -1):
            log += _log_of_step(value)
            curve[value] = _decay(times(log, tenth_of_gamma))
    return curve


def factor(setting: float) -> int:
    """Return a setting from 0 to 1 as a factor, to the five places that any board's float has."""
    return int(setting * 100_000 + 0.5) * (ONE // 100_000)


def times(value: int, by: int) -> int:
    """Return ``value * by // ONE``, give or take 1, with no product that needs a long integer."""
    high = value // 10_000
    low = value % 10_000
    by_high = by // 10_000
    return high * by_high + (high * (by % 10_000) + low * by_high) // 10_000


def _log_of_step(value: int) -> int:
    """Return ``ln((value + 1) / value)``, by the series for ``2 * atanh(1 / (2 * value + 1))``."""
    odd = 2 * value + 1
    power = 4 * 2 * ONE // odd  # four times too large, to round at the end
    total, n = 0, 1
    while power:
        total += power // n
        power //= odd * odd
        n += 2
    return (total + 2) // 4


def _decay(tenth: int) -> int:
    """Return 255 levels times ``exp(-10 * tenth)``, by halving and then by its series."""
    halvings = tenth // (_LN_2 // 10 + 1)
    # This is 10 * tenth - halvings * _LN_2, in steps that stay small.
    rest = 10 * (tenth - halvings * (_LN_2 // 10)) - halvings * (_LN_2 % 10)
    term = total = (255 * LEVEL) >> min(halvings, 29)
    n = 0
    while term:
        n += 1
        term = times(term, rest) // n
        total += -term if n % 2 else term
    return total
