"""The correction without dither: each step rounds to whole levels."""

from f5led._correction.base import Correction

TYPE_CHECKING = False
if TYPE_CHECKING:
    from f5led._correction import Settings
    from f5led._correction.limit import Limit
    from f5led._correction.look_up import LookUp
    from f5led.outputs import Frame


class WholeLevels(Correction):
    def __init__(
        self, settings: "Settings", look_up: "LookUp | None", limit: "Limit | None"
    ) -> None:
        super().__init__(settings, look_up, limit)
        factors = (settings["white_balance"] or (1,)) if look_up else ()
        self._curves = [_curve(settings["gamma"] or 1, factor) for factor in factors]
        self._tables_level = -1.0

    def take_brightness(self, level: float) -> bool:
        """Fold the brightness into the tables, or return ``False`` if there are none.

        The buffer dims before it hands over a frame, which would crush dim colours under gamma.
        With no tables it keeps that job, since it does it in C.
        """
        if self.look_up and level != self._tables_level:
            self._tables_level = -1.0  # in case Ctrl-C leaves them half made
            self.look_up.fill_tables(self._curves, int(level * 256))
            self._tables_level = level
        return bool(self.look_up)

    def apply(self, frame: "Frame", level: float) -> "Frame":
        """Return the bytes for the wire."""
        if self.look_up:
            self.take_brightness(level)
            frame = self.look_up.apply(frame)
        return self.limit.apply(frame) if self.limit else frame


def _curve(gamma: float, factor: float) -> bytes:
    # Whole thousandths give the same bytes with a board's short floats as with CPython's.
    thousandths = int(factor * 1000 + 0.5)
    return bytes(int(255 * (v / 255) ** gamma + 0.5) * thousandths // 1000 for v in range(256))
