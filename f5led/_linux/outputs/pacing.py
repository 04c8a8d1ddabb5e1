"""The waits that a pin's back ends leave to us."""

import time

from f5led.chips import Chip


def reset_s(chip: Chip) -> float:
    """Return how long to keep the line low for a reset, with 5% to spare."""
    return chip.reset_us * 1.05e-6


def sleep_until(when: float) -> None:
    """Sleep until a time of ``time.monotonic()``, if it is still to come."""
    remaining_s = when - time.monotonic()
    if remaining_s > 0:  # even a sleep of 0 takes about 50 us
        time.sleep(remaining_s)
