"""Gamma and dimming in whole numbers below 2**30.

A board's floats are shorter than CPython's and would round some levels the other way. Decimal
units keep settings such as 0.1 exact.
"""

from array import array

#: A factor of 1.
ONE = 100_000_000
#: One level.
LEVEL = 1_000_000

_LN_2 = 69_314_718


def factor(value: float) -> int:
    """Return a setting from 0 to 1 as a factor, to the five places that any board's float has."""
    return int(value * 100_000 + 0.5) * 1000


def times(value: int, by: int) -> int:
    """Return ``value * by // ONE``, give or take 1, with no product that needs a long integer."""
    high, low = value // 10_000, value % 10_000
    by_high = by // 10_000
    return high * by_high + (high * (by % 10_000) + low * by_high) // 10_000


def gamma_curve(gamma: "float | None") -> "array[int]":
    """Return ``255 * (v / 255) ** gamma`` for each level ``v``."""
    curve = array("i", range(0, 256 * LEVEL, LEVEL))
    if gamma and gamma != 1:
        tenth_of_gamma = factor(gamma / 10)
        log = 0  # of 255 / v
        for v in range(254, 0, -1):
            log += _log_of_step(v)
            curve[v] = _decay(times(log, tenth_of_gamma))
    return curve


def _log_of_step(v: int) -> int:
    """Return ``ln((v + 1) / v)``, by the series for ``2 * atanh(1 / (2 * v + 1))``."""
    odd = 2 * v + 1
    power, total, n = 8 * ONE // odd, 0, 1  # with two more bits, to round at the end
    while power:
        total += power // n
        power //= odd * odd
        n += 2
    return (total + 2) >> 2


def _decay(tenth: int) -> int:
    """Return 255 levels times ``exp(-10 * tenth)``, by halving and then by its series."""
    halvings = tenth // (_LN_2 // 10 + 1)
    rest = 10 * (tenth - halvings * (_LN_2 // 10)) - halvings * (_LN_2 % 10)
    term = total = 255 * LEVEL >> min(halvings, 29)
    n = 0
    while term:
        n += 1
        term = times(term, rest) // n
        total += -term if n % 2 else term
    return total
