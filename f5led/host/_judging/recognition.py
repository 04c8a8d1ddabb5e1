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
from f5led.host._judging.pulses import REST_NS, Pulses

CLOCK = "a clock"
PWM = "a PWM signal, or the middle of a frame whose bits are all alike"
SLOW = "a slow signal, such as PWM, a serial port or a switch"
BUS = "another bus, such as SPI, I2C or a serial port"

_LONGEST_HIGH_NS = 2200
_SHORTEST_BIT_NS, _LONGEST_800K_BIT_NS, _LONGEST_BIT_NS = 600, 1500, 2700
_GLITCH_NS = 60
_LATCH_NS = 40_000
_TOO_FEW_TO_TELL = 12

_Pairs = Counter[tuple[float, float]]


def _fullest_band(
    counts: Counter[float], slack_ns: float, share: float
) -> tuple[float, float, int]:
    """Return the ends of the band of like widths that holds the most, and how many that is."""
    widths = sorted(counts)
    totals = [0, *itertools.accumulate(counts[width] for width in widths)]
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
        if _SHORTEST_BIT_NS <= sum(pair) <= 3 * REST_NS:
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
    fitting = sum(bits % 24 == 0 or bits % 32 == 0 for bits in bursts)
    return fitting > len(bursts) / 2


def _in_windows(symbol: _Pairs, chip: Chip, bit: str, slack_ns: float) -> int:
    high, low = windows(chip)[f"T{bit}H"], windows(chip)[f"T{bit}L"]
    return sum(
        count
        for (high_ns, low_ns), count in symbol.items()
        if inside(high_ns, high, slack_ns) and (inside(low_ns, low, slack_ns) or low_ns > REST_NS)
    )


def _steady(pulses: Pulses, symbol: _Pairs, fits_chip: bool, slack_ns: float) -> str | None:
    """Judge pulses that are all alike. So are those of a black frame, but it has an end."""
    high_ns, low_ns = symbol.most_common(1)[0][0]
    bit_ns, bursts = high_ns + low_ns, _whole_bursts(pulses)
    mean_skew_ns = sum((high - low) * n for (high, low), n in symbol.items() if low < 3 * low_ns)
    square = abs(mean_skew_ns) <= sum(symbol.values()) * bit_ns / 20
    rests = pulses.rests()[0]
    if _SHORTEST_BIT_NS <= bit_ns <= _LONGEST_BIT_NS and rests:
        if fits_chip or (not bursts and not square and bit_ns <= _LONGEST_800K_BIT_NS + slack_ns):
            return None
        if _are_pixels(bursts) and not (square and bit_ns < 1100):
            return None
    elif fits_chip and _are_pixels(bursts):
        return None
    return CLOCK if square else PWM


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
    if total < _TOO_FEW_TO_TELL or slack_ns >= _SHORTEST_BIT_NS:
        return None

    zeros, ones = (_in_windows(pairs, chip, bit, min(slack_ns, 50)) for bit in "01")
    fits_chip = zeros + ones >= 0.9 * total
    if fits_chip and zeros and ones:
        return None
    first = _take_symbol(pairs, slack_ns + 20)
    if not pairs:
        return _steady(pulses, first, fits_chip, slack_ns)
    second = _take_symbol(pairs, slack_ns + 20)
    if sum(first.values()) > 0.98 * total and _steady(pulses, first, fits_chip, slack_ns):
        return _steady(pulses, first, fits_chip, slack_ns)
    two_symbols = sum(pairs.values()) <= 0.15 * total
    if two_symbols and _in_step(first, slack_ns) + _in_step(second, slack_ns) >= 0.72 * total:
        return None
    # A program that toggles a pin by itself has ragged pulses, but still sends whole pixels.
    bursts = _whole_bursts(pulses)
    return None if len(bursts) > 1 and _are_pixels(bursts) else BUS
