"""How a chip reads pulses, and which clocks put a bit's pulses inside its windows."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from f5led.chips import Chip

__all__ = ()

CLOCK_CHANGED = (
    "the clock has changed since these pixels were made, so their pulses would be wrong: "
    + "set microcontroller.cpu.frequency first, or call deinit() before and make them again"
)

# An APA106's datasheet gives this for the high of a 1, and for the low of a 0.
_APA106_LONG_NS = 1360
# Real ones pass on a 0 as 400 ns and a 1 as 800, so they decide far below the middle of the gap.
_APA106_THRESHOLD_NS = 600


def threshold_ns(chip: "Chip") -> float:
    """Return the high time above which a bit reads as 1.

    No datasheet states it, so it is taken as midway between T0H and T1H. It is lower for a chip
    with an APA106's timing, whatever that chip is called.
    """
    longest_0_ns = chip.t0h_ns[1]
    midway_ns = (longest_0_ns + chip.t1h_ns[0]) / 2
    is_like_apa106 = longest_0_ns < _APA106_THRESHOLD_NS and all(
        shortest <= _APA106_LONG_NS <= longest for shortest, longest in (chip.t0l_ns, chip.t1h_ns)
    )
    return min(midway_ns, _APA106_THRESHOLD_NS) if is_like_apa106 else midway_ns


def divide_up(dividend: float, divisor: float) -> int:
    """Return ``ceil(dividend / divisor)``, without the rounding of a board's short floats."""
    return -int(-dividend // divisor)


def windows_of(chip: "Chip") -> "Sequence[Any]":
    """Return the windows of T0H, T1H, T0L, T1L and the period."""
    return chip.t0h_ns, chip.t1h_ns, chip.t0l_ns, chip.t1l_ns, chip.period_ns


def widths_of(bit: float, high0: float, high1: float) -> "Sequence[float]":
    """Return the widths that those windows judge, from a bit's length and its two high times."""
    return high0, high1, bit - high0, bit - high1, bit


def span_khz(pattern: "tuple[int, int, int]", windows: "Sequence[Any]") -> "tuple[int, int]":
    """Return the slowest and the fastest clock at which a pattern fits the windows.

    :param pattern: How many clocks a bit lasts, and for how many a 0 and a 1 are high.
    """
    slowest, fastest = 1, 100_000
    for clocks, window in zip(widths_of(*pattern), windows):
        if window:
            shortest_ns, longest_ns = window
            fastest = min(fastest, int(clocks * 1_000_000 // shortest_ns))
            if longest_ns:
                slowest = max(slowest, divide_up(clocks * 1_000_000, longest_ns))
    return slowest, fastest
