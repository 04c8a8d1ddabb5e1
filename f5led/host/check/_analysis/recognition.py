"""Tells one-wire LED data from other signals.

LED data with bad timing must still count as LED data, so these limits take in the whole family of
chips, from 400 kbit/s up, and not only the chip that is being checked.
"""

from __future__ import annotations

import bisect
import itertools
from collections import Counter

from f5led._specs.timing import inside, windows
from f5led.chips import Chip
from f5led.host.check._analysis.pulses import REST_NS, Pulses

CLOCK = "a clock"
PWM = "a PWM signal, or the middle of a frame whose bits are all alike"
SLOW = "a slow signal, such as PWM, a serial port or a switch"
BUS = "another bus, such as SPI, I2C or a serial port"

SHORTEST_BIT_NS = 600
_LONGEST_ZERO_NS, _LONGEST_HIGH_NS = 700, 1600
_GLITCH_NS = 60
_LATCH_NS = 40_000
_TOO_FEW_TO_TELL = 12

_Pairs = Counter[tuple[float, float]]


def _fullest_band(
    counts: Counter[float], slack_ns: float, share: float
) -> tuple[float, float, int]:
    """Return the ends of the band of like widths that holds the most, and how many that is."""
    widths = sorted(counts)
    totals = list(itertools.accumulate((counts[width] for width in widths), initial=0))
    ends = (bisect.bisect_right(widths, width * (1 + share) + slack_ns) for width in widths)
    bands = ((widths[i], widths[end - 1], totals[end] - totals[i]) for i, end in enumerate(ends))
    return max(bands, key=lambda band: band[2], default=(0, 0, 0))


def _take_symbol(pairs: _Pairs, slack_ns: float) -> _Pairs:
    """Remove and return the commonest kind of pulse, going by its high."""
    highs = Counter[float]()
    for (high_ns, _), count in pairs.items():
        highs[high_ns] += count
    shortest, longest, _ = _fullest_band(highs, slack_ns, 0.15)
    return Counter(
        {pair: pairs.pop(pair) for pair in list(pairs) if shortest <= pair[0] <= longest}
    )


def _in_step(symbol: _Pairs, slack_ns: float) -> int:
    """Count the pulses that share a bit period."""
    periods = Counter[float]()
    for pair, count in symbol.items():
        if SHORTEST_BIT_NS <= sum(pair) <= 3 * REST_NS:
            periods[sum(pair)] += count
    return _fullest_band(periods, slack_ns, 0.25)[2]


def _whole_bursts(pulses: Pulses) -> list[int]:
    """Return the length of each run of pulses that has a rest before it and after it."""
    trace, lows = pulses.trace, pulses.lows
    ends = [i + 1 for i, low_ns in enumerate(lows) if low_ns > _LATCH_NS]
    if REST_NS < lows[-1] <= _LATCH_NS:
        ends.append(len(lows))
    if trace.first_level == 0 and trace.edges_ns[0] - trace.start_ns > REST_NS:
        ends.insert(0, 0)
    return [end - start for start, end in zip(ends, ends[1:])]


def _are_pixels(bursts: list[int]) -> bool:
    fitting = max(sum(bits % size == 0 for bits in bursts) for size in (24, 32))
    return fitting > len(bursts) / 2


def _in_windows(symbol: _Pairs, chip: Chip, bit: str, slack_ns: float) -> int:
    high, low = windows(chip)[f"T{bit}H"], windows(chip)[f"T{bit}L"]
    return sum(
        count
        for (high_ns, low_ns), count in symbol.items()
        if inside(high_ns, high, slack_ns) and (inside(low_ns, low, slack_ns) or low_ns > REST_NS)
    )


def _usual(symbol: _Pairs) -> tuple[float, float]:
    """Return the mean high and bit period, without the pulses that have a pause after them."""
    longest_ns = 2 * sum(symbol.most_common(1)[0][0])
    usual = [(pair, count) for pair, count in symbol.items() if sum(pair) <= longest_ns]
    total = sum(count for _, count in usual)
    return (
        sum(pair[0] * count for pair, count in usual) / total,
        sum(sum(pair) * count for pair, count in usual) / total,
    )


def _are_zero_and_one(first: _Pairs, second: _Pairs) -> bool:
    """Whether two kinds of pulse take about as long, and one is high for much more of it."""
    (zero_ns, zero_bit_ns), (one_ns, one_bit_ns) = sorted((_usual(first), _usual(second)))
    return (
        zero_ns <= _LONGEST_ZERO_NS
        and zero_ns < 0.48 * zero_bit_ns
        and max(1.35 * zero_ns, zero_ns + 150) <= one_ns <= _LONGEST_HIGH_NS
        and 0.7 < one_bit_ns / zero_bit_ns < 1.6
    )


def _steady(pulses: Pulses, symbol: _Pairs, fits_chip: bool) -> str | None:
    """Judge pulses that are all alike. So are those of a black frame, but it has an end."""
    high_ns, bit_ns = _usual(symbol)
    bursts, duty = _whole_bursts(pulses), high_ns / max(bit_ns, 1)
    whole_pixels = _are_pixels(bursts)
    if 0.44 < duty < 0.56 and not fits_chip:
        return None if whole_pixels and 1100 <= bit_ns <= 1400 else CLOCK
    if 800 <= bit_ns <= 1500:
        is_led = pulses.rests()[0] > 0 and (fits_chip or whole_pixels or not bursts)
    else:
        is_led = whole_pixels and (fits_chip or (2300 <= bit_ns <= 2700 and duty < 0.3))
    return None if is_led else PWM


def other_signal(pulses: Pulses, chip: Chip, slack_ns: float) -> str | None:
    """Return what the pulses look like, or ``None`` for LED data."""
    longest_ns = max(_LONGEST_HIGH_NS, chip.t1h_ns[1]) + 3 * slack_ns
    pairs = Counter({pair: n for pair, n in pulses.pairs.items() if pair[0] > _GLITCH_NS})
    if sum(pairs.values()) < len(pulses.highs) / 4:  # they are not glitches, but the signal
        pairs = pulses.pairs.copy()
    total = sum(pairs.values())
    slow = sum(count for (high_ns, _), count in pairs.items() if high_ns > longest_ns)
    if min(pulses.highs) > longest_ns or slow > max(1, total / 4):
        return SLOW
    if slack_ns >= SHORTEST_BIT_NS:
        return None
    zeros, ones = (_in_windows(pairs, chip, bit, min(slack_ns, 50)) for bit in "01")
    fits_chip = zeros + ones >= 0.9 * total
    if total < _TOO_FEW_TO_TELL:
        like_bits = sum(n for pair, n in pairs.items() if SHORTEST_BIT_NS <= sum(pair) <= 2700)
        symbol = _take_symbol(pairs, slack_ns + 20)
        if total > 2 and not (pairs or fits_chip or pulses.rests()[0]):  # all alike, with no end
            return _steady(pulses, symbol, fits_chip)
        return None if like_bits >= 0.7 * total else BUS

    if fits_chip and min(zeros, ones) > 0.02 * total:
        return None
    first, second = (_take_symbol(pairs, slack_ns + 20) for _ in range(2))
    second_in_step = _in_step(second, slack_ns)
    bursts = _whole_bursts(pulses)
    if (
        sum(pairs.values()) <= 0.15 * total
        and _in_step(first, slack_ns) + second_in_step >= 0.72 * total
        and second_in_step > sum(second.values()) / 2
        and _are_zero_and_one(first, second)
    ):
        whole_bytes = sum(bits % 8 == 0 for bits in bursts)
        return BUS if len(bursts) > 3 and whole_bytes < len(bursts) / 4 else None
    if sum(first.values()) > 0.85 * total:
        return _steady(pulses, first, fits_chip)
    # A program that toggles a pin by itself has ragged pulses, but still sends whole pixels.
    hasty = sum(count for pair, count in pulses.pairs.items() if sum(pair) < SHORTEST_BIT_NS)
    ragged = len(bursts) > 1 and hasty < 0.05 * total and not any(bits % 24 for bits in bursts)
    return None if ragged else BUS


def has_frames(pulses: Pulses) -> bool:
    """Whether pulses come in whole pixels. Other buses rest high too, so inversion needs this."""
    bursts = _whole_bursts(pulses)
    return _are_pixels(bursts) if bursts else len(pulses.highs) >= 24
