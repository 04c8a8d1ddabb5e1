"""What happens to a frame on its way out: gamma, white balance, brightness, the current limit,
and the channel order of each stretch of a mixed chain.

All sums stay below 2**30, so that boards need no long integers and allocate nothing.
"""

from f5led._figures import items, number
from f5led.chips import _LOAD_PER_MA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from f5led.chips import Stretches

    Frame = bytes | bytearray

__all__ = ()

#: A dimming factor of 1 is ``1 << FACTOR_BITS``.
FACTOR_BITS = 12


class Correction:
    """One set of settings for one chain. A change of setting makes a new one."""

    def __init__(
        self,
        stretches: "Stretches",
        order: str,
        gamma: "Any" = None,
        white_balance: "Any" = None,
        max_current_ma: "Any" = None,
    ) -> None:
        if gamma is not None:
            gamma = number("gamma", gamma, 0.1, 10)
        if white_balance is not None:
            factors = items("white_balance", white_balance, 3, "(1, 0.8, 0.6)")
            white_balance = tuple(number("each white_balance factor", f, 0, 1) for f in factors)
        if max_current_ma is not None:
            max_current_ma = number("max_current_ma", max_current_ma, 0, 1000000000)
        self.gamma: float | None = gamma
        self.white_balance: Sequence[float] | None = white_balance
        self.max_current_ma: float | None = max_current_ma
        self._budget = _budget(stretches, max_current_ma)

        # A lane is one channel of one stretch: (first source byte, first target byte, end, table).
        self._lanes: list[tuple[int, int, int, int]] = []
        # Each stretch as (first byte, end, load of one level).
        self._spans: list[tuple[int, int, int]] = []
        start = 0
        for chip, count in stretches:
            end = start + 3 * count
            for place, channel in enumerate(chip.order if len(stretches) > 1 else order):
                table = "RGB".index(channel) if white_balance else 0
                self._lanes.append((start + order.index(channel), start + place, end, table))
            self._spans.append((start, end, chip._level_load))
            start = end

        self._curves: list[Any] = []
        if len(stretches) > 1 or gamma or white_balance:
            self._curves = [_curve(gamma or 1, factor) for factor in white_balance or (1,)]
        # The curves at the brightness of the last frame.
        self._tables: list[Any] = []
        self._tables_level = -1.0
        self._make_buffers(start)

    def settings(self) -> "dict[str, Any]":
        """Return the keyword arguments that would make this correction again."""
        return {name: getattr(self, name) for name in ("gamma", "white_balance", "max_current_ma")}

    def take_brightness(self, level: float) -> bool:
        """Fold the brightness into the tables, or return ``False`` if there are none.

        The buffer dims before it hands over a frame, which would crush dim colours under gamma.
        With no tables it keeps that job, since it does it in C.
        """
        if self._curves and level != self._tables_level:
            self._tables_level = -1.0  # in case Ctrl-C leaves them half made
            self._dim_tables(level)
            self._tables_level = level
        return bool(self._curves)

    def apply(self, frame: "Frame", level: float) -> "Frame":
        """Return the bytes for the wire."""
        if self.take_brightness(level):
            frame = self._look_up(frame)
        budget = self._budget
        if budget is None:
            return frame
        load = self._load(frame)
        if load <= budget:
            return frame
        while load >> 17:  # rounding against the budget, so the factor is never too high
            load = (load >> 1) + 1
            budget >>= 1
        return self._scale(frame, (budget << FACTOR_BITS) // load)

    def _make_buffers(self, size: int) -> None:
        self._out = bytearray(size)
        self._tables = [bytearray(256) for _ in self._curves]
        self._views = [(memoryview(self._out)[a:b], load) for a, b, load in self._spans]

    def _load(self, frame: "Frame") -> int:
        """Return what a frame draws beyond idle."""
        load = 0
        for view, level_load in self._views:
            # Only a chain of one stretch gets here with a frame that is not our own buffer.
            load += sum(view if frame is self._out else frame) * level_load
        return load

    def _dim_tables(self, level: float) -> None:
        steps = int(level * 256)
        for curve, table in zip(self._curves, self._tables):
            for value in range(256):
                table[value] = curve[value] * steps >> 8

    def _look_up(self, frame: "Frame") -> "Frame":
        out = self._out
        for source, target, end, which in self._lanes:
            table = self._tables[which]
            shift = source - target
            for i in range(target, end, 3):
                out[i] = table[frame[i + shift]]
        return out

    def _scale(self, frame: "Frame", factor: int) -> "Frame":
        out = self._out
        for i in range(len(out)):
            out[i] = frame[i] * factor >> FACTOR_BITS
        return out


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
