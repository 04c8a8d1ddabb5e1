"""The correction for ``dither=True``: full precision throughout, and one rounding at the end.

A fine level is in 128ths, so that a fraction and a threshold can be added within one byte.
"""

from array import array

from f5led._correction import fixed_point
from f5led._correction.base import Correction
from f5led._correction.current import FACTOR_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from f5led._correction import Settings
    from f5led._correction.cycle import Cycle
    from f5led._correction.limit import Limit
    from f5led._correction.look_up import LookUp, Picture
    from f5led.outputs import Frame


class Dither(Correction):
    """Gives ``show()`` the nearest levels, and works out the exact ones when ``hold()`` asks."""

    look_up: "LookUp"

    def __init__(self, settings: "Settings", look_up: "LookUp", limit: "Limit | None") -> None:
        super().__init__(settings, look_up, limit)
        self._curve = fixed_point.gamma_curve(settings["gamma"])
        self._balances = [fixed_point.factor(f) for f in settings["white_balance"] or (1,)]
        # Each table's levels in 128ths.
        self._fines = [array("H", bytes(512)) for _ in self._balances]
        self._tables_level = self._shown_level = -1.0
        # A count of the pictures shown, and the one that the cycle is of.
        self._shows, self._cycle_is_of = 0, -1
        self._cycle: Cycle | None = None
        if limit:  # then show() may need to split, and must find the room there
            look_up.make_room_to_split()

    def take_brightness(self, level: float) -> bool:
        """Fold the brightness into the tables."""
        if level != self._tables_level:
            self._tables_level = -1.0  # in case Ctrl-C leaves them half made
            self._fill_tables(level)
            self._tables_level = level
        return True

    def apply(self, frame: "Frame", level: float) -> "Frame":
        """Return the bytes for the wire."""
        self.take_brightness(level)
        nearest = self.look_up.apply(frame)
        self._shown_level = level
        self._shows = self._shows + 1 & 0xFFFFFF
        if self.limit and self.limit.exceeded_by(nearest):
            return _nearest(self._split(frame, self.limit), self.limit)
        return nearest

    def cycle(self, limit: "Limit | None", wire_ms: float) -> "Cycle":
        """Return the frames for the picture last shown, within its own limit and ``limit`` too."""
        if not limit or (self.limit and self.limit.budget <= limit.budget):
            limit = self.limit
        if not self._cycle:
            from .cycle import Cycle

            self._cycle = Cycle(wire_ms)
        shows = self._shows
        if shows != self._cycle_is_of or limit is not self._cycle.limit:
            self.take_brightness(self._shown_level)
            picture = self._split(self.look_up.last, limit)
            self._cycle.show(picture[0], picture[1], _nearest(picture, limit), limit)
            self._cycle_is_of = shows
        return self._cycle

    def _fill_tables(self, level: float) -> None:
        self.look_up.tables_changed()
        curve, times = self._curve, fixed_point.times
        # LEVEL is 64 * 15625, and the product with 128 itself would need a long integer.
        two_steps = fixed_point.LEVEL >> 6
        for balance, fines, nearest in zip(self._balances, self._fines, self.look_up.tables):
            dim = times(fixed_point.factor(level), balance)
            for value in range(256):
                fine = fines[value] = 2 * times(curve[value], dim) // two_steps
                nearest[value] = fine + 64 >> 7

    def _split(self, frame: "Frame", limit: "Limit | None") -> "Picture":
        picture = self.look_up.split(frame, self._fines, 1 << FACTOR_BITS)
        if limit and limit.exceeded_by(picture[2]):
            load = limit.load(picture[0]) + (limit.load(picture[1]) + 127 >> 7)
            if load > limit.budget:
                picture = self.look_up.split(frame, self._fines, limit.factor(load))
        return picture


def _nearest(picture: "Picture", limit: "Limit | None") -> "Frame":
    """Return the nearest levels, or those below them if the nearest would draw too much."""
    return picture[0] if limit and limit.exceeded_by(picture[2]) else picture[2]
