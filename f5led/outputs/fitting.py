"""Which clocks put a bit's pulses inside a chip's windows."""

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


def windows_of(chip: "Chip") -> "Sequence[Any]":
    """Return the windows of T0H, T1H, T0L, T1L and the period."""
    return chip.t0h_ns, chip.t1h_ns, chip.t0l_ns, chip.t1l_ns, chip.period_ns


def span_khz(counts: "Sequence[int]", windows: "Sequence[Any]") -> "tuple[int, int]":
    """Return the slowest and fastest clock at which each count of clocks lies in its window."""
    slowest, fastest = 1, 100000
    for count, window in zip(counts, windows):
        if window:
            fastest = min(fastest, int(count * 1000000 // window[0]))
            if window[1]:
                slowest = max(slowest, -int(-count * 1000000 // window[1]))
    return slowest, fastest
