"""What happens to a frame on its way out: gamma, white balance, brightness, the current limit,
and the channel order of each stretch of a mixed chain.

All sums stay below 2**30, so that boards need no long integers and allocate nothing for them.
"""

from struct import pack_into

from f5led._figures import items, number
from f5led.current import budget, level_load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from f5led.chips import Stretches

    Frame = bytes | bytearray

__all__ = ()

_SETTINGS = ("gamma", "white_balance", "max_current_ma", "dither")

#: A dimming factor of 1 is ``1 << FACTOR_BITS``.
FACTOR_BITS = 12


class Correction:
    """One set of settings for one chain. A change of setting makes a new one."""

    dither = False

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
        self._budget = budget(stretches, max_current_ma)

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
            self._spans.append((start, end, level_load(chip)))
            start = end

        self._in_order = all(source == target for source, target, _, _ in self._lanes)
        self._curves = self._make_curves()
        # The curves at the brightness of the last frame.
        self._tables: list[Any] = []
        self._tables_level = -1.0
        self._make_buffers(start)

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
        if self._budget is None:
            return frame
        load = self._load(frame)
        return frame if load <= self._budget else self._scale(frame, self._factor(load))

    def exceeded_by(self, frame: "Frame") -> bool:
        """Whether a frame would draw more than the limit."""
        return self._budget is not None and self._load(frame) > self._budget

    def _factor(self, load: int) -> int:
        """Return what dims a load to the budget."""
        allowed = self._budget or 0
        while load >> 17:  # rounding against the budget, so the factor is never too high
            load = (load >> 1) + 1
            allowed >>= 1
        return (allowed << FACTOR_BITS) // load

    def _make_curves(self) -> "list[Any]":
        if self._in_order and not (self.gamma or self.white_balance):
            return []
        return [_curve(self.gamma or 1, factor) for factor in self.white_balance or (1,)]

    def _make_buffers(self, size: int) -> None:
        self._tables = [bytearray(256) for _ in self._curves]
        self._frame_format = str(size) + "s"
        self._scaler = None
        if self._curves or self._budget is not None:
            self._out = bytearray(size)
        if self._budget is not None:
            self._make_views(self._out)
            try:
                from ._ulab_scaler import Scaler

                self._scaler = Scaler(self._out)
            except (ImportError, MemoryError):
                pass

    def _make_views(self, buffer: bytearray) -> None:
        self._summed = buffer
        self._views = [(memoryview(buffer)[a:b], load) for a, b, load in self._spans]

    def _copy(self, frame: "Frame", target: bytearray) -> None:
        if frame is not target:
            pack_into(self._frame_format, target, 0, frame)  # a slice would be allocated

    def _load(self, frame: "Frame") -> int:
        """Return what a frame draws beyond idle."""
        self._copy(frame, self._summed)
        load = 0
        for view, weight in self._views:
            load += sum(view) * weight
        return load

    def _dim_tables(self, level: float) -> None:
        steps = int(level * 256)
        for curve, table in zip(self._curves, self._tables):
            for value in range(256):
                table[value] = curve[value] * steps >> 8

    def _look_up(self, frame: "Frame") -> "Frame":
        out = self._out
        if self._in_order and len(self._tables) == 1:  # gamma alone has a shorter loop
            table = self._tables[0]
            i = 0
            for value in frame:
                out[i] = table[value]
                i += 1
            return out
        for source, target, end, which in self._lanes:
            table = self._tables[which]
            shift = source - target
            for i in range(target, end, 3):
                out[i] = table[frame[i + shift]]
        return out

    def _scale(self, frame: "Frame", factor: int) -> "Frame":
        out = self._out
        if self._scaler:
            self._copy(frame, out)
            self._scaler.scale(factor)
        else:
            for i in range(len(out)):
                out[i] = frame[i] * factor >> FACTOR_BITS
        return out


def _curve(gamma: float, factor: float) -> bytes:
    # Whole thousandths give the same bytes with a board's short floats as with CPython's.
    thousandths = int(factor * 1000 + 0.5)
    return bytes(int(255 * (v / 255) ** gamma + 0.5) * thousandths // 1000 for v in range(256))


def change(pixels: "Any", order: str, changes: "dict[str, Any]") -> None:
    """Give pixels a correction like their present one, with some settings changed."""
    settings = {name: getattr(pixels._correction, name, None) for name in _SETTINGS}
    settings.update(changes)
    dither = bool(settings.pop("dither"))
    kind: Any = Correction
    if hasattr(pixels, "_fast_corrections"):  # CPython's buffer brings its own versions
        kind = pixels._fast_corrections[dither]
    elif dither:
        from .dithering.fine_levels import Dither

        kind = Dither
    pixels._use(pixels._level, kind(pixels._stretches, order, **settings))
