"""Finds the real rate of an SPI bus, which Linux does not report, by timing transfers of zeros.

To the LEDs, zeros are only a reset. The difference between a long transfer and a short one leaves
out the kernel's own time. A busy machine can only make a transfer late, so just those count that
are close to the quickest.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator

#: Two rates that differ by less than this share are taken to be the same.
TOLERANCE = 0.015

# How long the first look may take, and all the timing together. Each has some time in hand.
_GLANCE_S, _TOTAL_S = 0.085, 1.9
# How many transfers of each size must be on time, for a rough rate and for a careful one.
_ROUGH_COUNT, _CAREFUL_COUNT = 4, 12

# Many controllers send fewer bytes than this without DMA, and so with another overhead.
_SHORT_BYTES = 512
# The long transfer lasts about this much longer than the short one.
_EXTRA_S = 0.003


class UnsteadyError(Exception):
    """The transfers did not agree with each other in the time that there was."""


def is_slower(hz: float, than_hz: float) -> bool:
    return hz < than_hz * (1 - TOLERANCE)


class _Times:
    """How long each transfer of one size took."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.all_s: list[float] = []

    def on_time(self) -> list[float]:
        quickest = min(self.all_s)
        return [s for s in sorted(self.all_s) if s <= max(quickest + 100e-6, quickest * 1.02)]

    def usual_s(self) -> float:
        on_time = self.on_time()
        return on_time[len(on_time) // 2]


def _rate_hz(short: _Times, long: _Times) -> float:
    extra_s = long.usual_s() - short.usual_s()
    return 8 * (long.size - short.size) / extra_s if extra_s > 0 else math.inf


def _agree(count: int, *sizes: _Times) -> bool:
    return all(len(times.on_time()) >= count for times in sizes)


def _in_line(short: _Times, middle: _Times, long: _Times) -> bool:
    """Whether the time grows evenly with the size, as it does not if some sizes are held up."""
    first, second, third = short.usual_s(), middle.usual_s(), long.usual_s()
    return third <= first or abs(second - (first + third) / 2) <= 0.01 * (third - first)


class Stopwatch:
    """Times one bus, for two seconds at the most. The caller holds the bus's lock.

    :param send: Sends some bytes at a requested clock.
    :param most_bytes: The longest transfer that the kernel takes.
    """

    def __init__(self, send: Callable[[bytes, int], None], most_bytes: int) -> None:
        self._send, self._most_bytes = send, most_bytes
        self._began = time.monotonic()

    def looks_right(self, request_hz: int, expected_hz: int) -> bool:
        """Take a quick look, and return whether it shows that the bus is not slow."""
        rates = self._rough_rates(request_hz, _GLANCE_S)
        return any(not is_slower(hz, expected_hz) for hz in rates)

    def rate_hz(self, request_hz: int) -> float:
        """Return the bits that the bus carries each second. It is infinite if they take no time."""
        short, middle, long = self._sizes(request_hz)
        for _round in self._rounds(request_hz, [short, middle, long], _TOTAL_S):
            # On a very slow bus jitter matters less, and there is no time for many transfers.
            needed = 3 if long.usual_s() > 0.02 else _CAREFUL_COUNT
            if _agree(needed, short, middle, long) and _in_line(short, middle, long):
                return _rate_hz(short, long)
        raise UnsteadyError

    def rough_hz(self, request_hz: int) -> float:
        """Return the same in a quarter of the time, for a bus that has been found steady."""
        hz = next(self._rough_rates(request_hz, _TOTAL_S), None)
        if hz is None:
            raise UnsteadyError
        return hz

    def _rough_rates(self, request_hz: int, limit_s: float) -> Iterator[float]:
        """Yield the rate after each round, whenever a few transfers of each size agree."""
        short, _, long = self._sizes(request_hz)
        for _round in self._rounds(request_hz, [short, long], limit_s):
            if _agree(_ROUGH_COUNT, short, long):
                yield _rate_hz(short, long)

    def _sizes(self, request_hz: int) -> list[_Times]:
        blocks = math.ceil(request_hz / 8 * _EXTRA_S / _SHORT_BYTES)
        extra = min(blocks * _SHORT_BYTES, self._most_bytes - _SHORT_BYTES)
        if extra < _SHORT_BYTES:
            raise UnsteadyError
        return [_Times(_SHORT_BYTES + more) for more in (0, extra // 2, extra)]

    def _rounds(self, request_hz: int, sizes: list[_Times], limit_s: float) -> Iterator[None]:
        """Time each size once and yield, while another round would end within the limit."""
        longest_round_s = 0.0
        while time.monotonic() + longest_round_s < self._began + limit_s:
            for times in sizes:
                zeros, start = bytes(times.size), time.monotonic()
                self._send(zeros, request_hz)
                times.all_s.append(time.monotonic() - start)
            longest_round_s = max(longest_round_s, sum(times.all_s[-1] for times in sizes))
            yield
