"""The waits that a pin's back ends leave to us."""

import time

from f5led.chips import Chip


def reset_s(chip: Chip) -> float:
    """Return how long to keep the line low for a reset, with 5% in hand."""
    return chip.reset_us * 1.05e-6


def sleep_until(when: float) -> None:
    """Sleep until a time of ``time.monotonic()``, if it is still to come."""
    time.sleep(max(0, when - time.monotonic()))
