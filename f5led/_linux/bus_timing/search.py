"""Chooses a chip's pattern from the clocks that a timed SPI bus really makes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from f5led._linux.bus_timing.stopwatch import TOLERANCE, Stopwatch, UnsteadyError, is_slower
from f5led._specs.timing import IN_WINDOW, verdict
from f5led.chips import Chip
from f5led.outputs.fitting import span_khz, windows_of
from f5led.outputs.waveform import LENGTHS, Waveform, margin, only_highs_fit, patterns


class Finding(NamedTuple):
    """What timing a bus showed, and what to send on it."""

    #: What to send. Its resets are for the clock requested, so that no noise changes their length.
    waveform: Waveform
    #: The rate that the bus carried at the usual request, or 0 if that was not measured.
    usual_hz: float = 0
    #: The waveform at the clock that it really gets, if that is known.
    on_the_wire: Waveform | None = None
    pauses: bool = False
    #: What to warn of, or to refuse with ``exact=True``.
    doubt: str | None = None


class _Clocks:
    """The clocks of a bus that rounds each request down, as Linux's controllers do."""

    def __init__(self, stopwatch: Stopwatch, timed: dict[int, float]) -> None:
        self._stopwatch, self._timed = stopwatch, timed

    def given_for(self, request_hz: int) -> float:
        """Return the clock for a request, or 0 if the controller refuses it."""
        for earlier_hz, hz in self._timed.items():
            # Every request between a clock and one that gave it gives it too.
            if request_hz == earlier_hz or (request_hz < earlier_hz and is_slower(hz, request_hz)):
                return hz
        try:
            hz = self._timed[request_hz] = self._stopwatch.rough_hz(request_hz)
        except OSError:
            return 0
        return hz

    def reach(self, request_hz: int, least_hz: int) -> bool:
        """Whether a request gives a clock of at least ``least_hz``."""
        hz = self.given_for(request_hz)
        if is_slower(hz, least_hz) or is_slower(request_hz, hz):
            return False
        if is_slower(least_hz, hz):
            return True
        # Timing cannot call this one, but the divider can: it steps down only if hz is in reach.
        return is_slower(self.given_for(least_hz - 1), hz)


def _candidates(chip: Chip, usual: Waveform) -> Iterator[tuple[Waveform, int, bool]]:
    """Yield the waveforms to try, best first, in an order that no measurement changes.

    With each comes the slowest clock that suits it, and whether it then fits every window.
    """
    windows = windows_of(chip)
    if usual.in_window:
        yield usual, 1000 * span_khz(usual.pattern, windows)[0], True
    by_margin = sorted(
        patterns(LENGTHS, windows[:2]),
        key=lambda fit: margin(fit[0], 1000 * (fit[1] + fit[2]) // 2, windows),
        reverse=True,
    )
    for fits, in_window in ((patterns(LENGTHS, windows), True), (by_margin, False)):
        for pattern, slowest, fastest in fits:
            yield Waveform(1000 * fastest, 1000 * fastest, pattern), 1000 * slowest, in_window


def _at(hz: float, waveform: Waveform, in_window: bool = True) -> Waveform:
    return Waveform(waveform.request_hz, round(hz), waveform.pattern, in_window)


def unchanged(usual: Waveform, hz: float) -> Finding:
    """Return the finding that keeps the usual waveform, on a bus that gives it ``hz``."""
    return Finding(usual, hz, _at(hz, usual))


def slow_clock(chip: Chip, usual: Waveform, hz: float) -> str:
    """Say what a slow clock does to the usual waveform."""
    return (
        f"this SPI bus runs at {hz / 1e6:.2f} MHz when asked for {usual.request_hz / 1e6:.2f}, "
        + f"which stretches the {chip.name}'s pulses"
    )


def _search(chip: Chip, usual: Waveform, hz: float, stopwatch: Stopwatch) -> Finding:
    clocks = _Clocks(stopwatch, {usual.request_hz: hz})
    for waveform, least_hz, in_window in _candidates(chip, usual):
        if clocks.reach(waveform.request_hz, least_hz):
            on_the_wire = _at(clocks.given_for(waveform.request_hz), waveform, in_window)
            doubt = None if in_window else only_highs_fit(chip, on_the_wire)
            return Finding(waveform, hz, on_the_wire, doubt=doubt)
    doubt = slow_clock(chip, usual, hz) + ", and none of its clocks fits them: use another bus"
    return unchanged(usual, hz)._replace(doubt=doubt)


def measure(chip: Chip, usual: Waveform, stopwatch: Stopwatch, may_search: bool = True) -> Finding:
    """Time a bus with care. If it is slow, find out why, and look for a pattern that fits.

    :param usual: The waveform for the clock that the bus is expected to make.
    """
    try:
        hz = stopwatch.rate_hz(usual.request_hz)
    except (UnsteadyError, OSError):
        return Finding(usual)
    if hz > 2 * usual.hz:  # no wire did that
        return Finding(usual)
    if not is_slower(hz, usual.hz):
        return unchanged(usual, hz)
    try:
        # Asked for a little more than that, a divider gives it again. Pauses slow it further.
        if is_slower(stopwatch.rate_hz(round(hz * (1 + TOLERANCE))), hz):
            doubt = (
                f"this SPI bus pauses between bytes: it carries {hz / 1e6:.2f} Mbit/s when asked "
                + f"for {usual.request_hz / 1e6:.2f} MHz. If the colours are wrong, use another bus"
            )
            return Finding(usual, hz, pauses=True, doubt=doubt)
        return _search(chip, usual, hz, stopwatch) if may_search else unchanged(usual, hz)
    except (UnsteadyError, OSError):
        if verdict(chip, _at(hz, usual).pulses_ns()) == IN_WINDOW:
            return unchanged(usual, hz)
        advice = ", and no better clock was found in time: try again when the machine is less busy"
        return unchanged(usual, hz)._replace(doubt=slow_clock(chip, usual, hz) + advice)


def check(chip: Chip, usual: Waveform, stopwatch: Stopwatch) -> Finding:
    """The same, but in a tenth of a second if the bus makes the clock that is expected."""
    try:
        if stopwatch.looks_right(usual.request_hz, usual.hz):
            return Finding(usual)
    except (UnsteadyError, OSError):
        return Finding(usual)
    return measure(chip, usual, stopwatch)
