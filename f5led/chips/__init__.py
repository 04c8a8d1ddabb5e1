"""The chips, with the four figures that every program needs.

Their windows and currents are in ``_profiles.py``, which a board loads only when one is read. What
the driver never needs is in ``_specs/datasheets.py``.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    Window = tuple[float, float]
    Stretches = Sequence[tuple["Chip", int]]

__all__ = ("F5_C", "SMD_5MA", "WS2812D_F5", "YF923_F5", "YX1903B", "Chip")

_CPYTHON = __import__("sys").implementation.name == "cpython"

if TYPE_CHECKING or _CPYTHON:
    from f5led.chips._checks import checked_row

# A chip keeps its figures in one tuple, which takes less of a board's RAM than attributes do.
# These come first in it.
_BASICS = ("name", "order", "power_on", "reset_us")


class Chip:
    """One kind of LED chip, as an immutable value.

    Each argument is also an attribute. A window is a ``(shortest, longest)`` pair in nanoseconds.

    :param name: The name that messages use.
    :param current_ma: What one channel draws at level 255.
    :param reset_us: The low that makes the chain show a frame.
    :param t0h_ns: The window for the high of a 0.
    :param t0l_ns: The window for the low of a 0.
    :param t1h_ns: The window for the high of a 1.
    :param t1l_ns: The window for the low of a 1.
    :param period_ns: The window for a whole bit, if stated. Its longest may be ``None``.
    :param order: The order of the channels on the wire.
    :param power_on: The ``(r, g, b)`` shown before the first frame, if stated.
    :param idle_ma: What a dark pixel draws, if stated. Estimates assume 1 mA otherwise.
    """

    if TYPE_CHECKING:
        name: str
        order: str
        power_on: "tuple[int, int, int] | None"
        current_ma: float
        idle_ma: "float | None"
        reset_us: float
        t0h_ns: Window
        t0l_ns: Window
        t1h_ns: Window
        t1l_ns: Window
        period_ns: "tuple[float, float | None] | None"
        _row: tuple[Any, ...]

    if TYPE_CHECKING or _CPYTHON:

        def __init__(
            self,
            name: str,
            *,
            current_ma: float,
            reset_us: float,
            t0h_ns: "Window",
            t0l_ns: "Window",
            t1h_ns: "Window",
            t1l_ns: "Window",
            period_ns: "tuple[float, float | None] | None" = None,
            order: str = "RGB",
            power_on: "tuple[int, int, int] | None" = None,
            idle_ma: "float | None" = None,
        ) -> None:
            figures = dict(locals())
            del figures["self"]
            self._row = checked_row(figures)

    else:  # the same, without the RAM for all those names

        def __init__(self, name, _row=None, **figures):
            if not _row:
                from ._checks import checked_row

                _row = checked_row(dict(figures, name=name))
            self._row = _row

    def replace(self, **figures: "Any") -> "Chip":
        """Return a chip like this one with some figures changed, such as ``order="GRB"``."""
        return Chip(**dict(self._figures, **figures))

    def __getattr__(self, name: str) -> "Any":
        if name in _BASICS:
            return self._row[_BASICS.index(name)]
        from ._profiles import figure

        return figure(self, name)

    if _CPYTHON:  # most boards have no hook for this

        def __setattr__(self, name: str, value: object = None) -> None:
            if name != "_row" or "_row" in vars(self):
                raise AttributeError("a Chip is immutable: use replace()")
            vars(self)[name] = value

        __delattr__ = __setattr__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Chip) and self._figures == other._figures

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<Chip {self.name}, {self.order}>"


def _built_in(name: str, order: str, power_on: object, reset_us: int) -> Chip:
    row = (name, order, power_on, reset_us)
    if TYPE_CHECKING or _CPYTHON:
        chip = Chip.__new__(Chip)
        chip._row = row
    else:
        chip = Chip(name, row)
    return chip


#: The 5 mm YF923-F5. It powers up dark.
YF923_F5 = _built_in("YF923-F5", "RGB", (0, 0, 0), 200)

#: The 5 mm WS2812D-F5-15MA-C1.
WS2812D_F5 = _built_in("WS2812D-F5", "RGB", None, 280)

#: The 5 mA top-view SMD pixel, which has no part number.
SMD_5MA = _built_in("SMD-5mA", "RGB", None, 200)

#: The 5-24 V YX1903B driver for outside LEDs. It powers up white.
YX1903B = _built_in("YX1903B", "RGB", (255, 255, 255), 200)

del _built_in  # a board would keep it in RAM

#: Another name that the YF923-F5 is sold under.
F5_C = YF923_F5
