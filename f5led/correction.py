"""What happens to a frame on its way out: gamma, white balance, brightness, the current limit,
and the channel order of each stretch of a mixed chain.

All sums stay below 2**30, so that boards need no long integers and allocate nothing.
"""

from f5led._figures import items, number
from f5led.chips import _LOAD_PER_MA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from f5led.chips import Stretches

    Frame = bytes | bytearray

__all__ = ()

#: A dimming factor of 1 is ``1 << FACTOR_BITS``.
FACTOR_BITS = 12


class Correction:
    """One set of settings for one chain. A change of setting makes a new one."""

    def __init__(
        self, stretches: "Stretches", order: str, gamma: "Any", balance: "Any", limit_ma: "Any"
    ) -> None:
        if gamma is not None:
            gamma = number("gamma", gamma, 0.1, 10)
        if balance is not None:
            balance = items("white_balance", balance, 3, "(1, 0.8, 0.6)")
            balance = tuple(number("each white_balance factor", f, 0, 1) for f in balance)
        if limit_ma is not None:
            limit_ma = number("max_current_ma", limit_ma, 0, 1000000000)
        self.settings = (gamma, balance, limit_ma)
        #: What the frame last corrected draws beyond idle.
        self.load = 0
        self._budget = _budget(stretches, limit_ma)

        mixed = len(stretches) > 1
        self._out = bytearray(3 * sum(count for _, count in stretches))
        self._curves: list[bytes] = []
        self._tables: list[Any] = []
        if mixed or gamma is not None or balance is not None:
            self._curves = [_curve(gamma or 1, factor) for factor in balance or (1,)]
            self._tables = [bytearray(256) for _ in self._curves]

        # A lane is one channel of one stretch: (first source byte, first target byte, end, table).
        self._lanes: list[tuple[int, int, int, int]] = []
        self._stretches: list[tuple[memoryview, int]] = []
        start = 0
        for chip, count in stretches:
            end = start + 3 * count
            for place, channel in enumerate(chip.order if mixed else order):
                table = "RGB".index(channel) if balance else 0
                self._lanes.append((start + order.index(channel), start + place, end, table))
            self._stretches.append((memoryview(self._out)[start:end], chip._level_load))
            start = end

    def take_brightness(self, steps: int) -> int:
        """Fold the brightness, in 256ths, into the tables. Return what the buffer must apply.

        The buffer dims before it hands over a frame, which would crush dim colours under gamma.
        With no tables it keeps that job, since it does it in C.
        """
        if not self._curves:
            return steps
        self._dim_tables(steps)
        return 256

    def apply(self, frame: "Frame") -> "Frame":
        """Return the bytes for the wire, and set :attr:`load`."""
        if self._curves:
            self._look_up(frame)
            frame = self._out
        self._measure(frame)
        load = self.load  # not in a pair: that would allocate a tuple on a board
        budget = self._budget
        if budget is None or load <= budget:
            return frame
        while load >> 17:  # rounding against the budget, so the factor is never too high
            load = (load >> 1) + 1
            budget >>= 1
        self._scale(frame, (budget << FACTOR_BITS) // load)
        self._measure(self._out)
        return self._out

    def _measure(self, frame: "Frame") -> None:
        self.load = 0
        for view, level_load in self._stretches:
            # Only a chain of one stretch gets here with a frame that is not our own buffer.
            self.load += sum(view if frame is self._out else frame) * level_load

    def _dim_tables(self, steps: int) -> None:
        for curve, table in zip(self._curves, self._tables):
            for level in range(256):
                table[level] = curve[level] * steps >> 8

    def _look_up(self, frame: "Frame") -> None:
        out = self._out
        for source, target, end, which in self._lanes:
            table = self._tables[which]
            shift = source - target
            for i in range(target, end, 3):
                out[i] = table[frame[i + shift]]

    def _scale(self, frame: "Frame", factor: int) -> None:
        out = self._out
        for i in range(len(out)):
            out[i] = frame[i] * factor >> FACTOR_BITS


def _curve(gamma: float, factor: float) -> bytes:
    # Whole thousandths give the same bytes with a board's short floats as with CPython's.
    thousandths = int(factor * 1000 + 0.5)
    return bytes(int(255 * (v / 255) ** gamma + 0.5) * thousandths // 1000 for v in range(256))


def _budget(stretches: "Stretches", limit_ma: "float | None") -> "int | None":
    """Return the load that the limit leaves for light, or ``None`` if no frame can reach it."""
    idle = sum(chip._idle_load * count for chip, count in stretches)
    white = sum(chip._level_load * 765 * count for chip, count in stretches)
    if limit_ma is None or limit_ma >= (idle + white) / _LOAD_PER_MA:
        return None
    total = round(limit_ma * _LOAD_PER_MA)
    if total / _LOAD_PER_MA > limit_ma:
        total -= 1
    if total < idle:
        raise ValueError(
            f"max_current_ma={limit_ma} is below what these pixels draw when dark: "
            + f"use {idle / _LOAD_PER_MA} or more"
        )
    return total - idle
