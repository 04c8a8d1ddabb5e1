"""The figures the driver needs of each chip. The rest are in ``_specs/datasheets.py``."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    Window = tuple[float, float]
    Stretches = Sequence[tuple["Chip", int]]

__all__ = ("F5_C", "SMD_5MA", "WS2812D_F5", "YF923_F5", "YX1903B", "Chip")

_FIELDS = (
    "name",
    "order",
    "power_on",
    "current_ma",
    "idle_ma",
    "reset_us",
    "t0h_ns",
    "t0l_ns",
    "t1h_ns",
    "t1l_ns",
    "period_ns",
    "_level_load",
    "_idle_load",
)

# Current is summed as a whole-number "load", so that a board allocates no float for it:
# tenths of a milliamp times the 255 levels of a channel.
_LOAD_PER_MA = 2550


def _current_ma(stretches: "Stretches", frame: "bytes | bytearray") -> float:
    """Estimate what a chain draws while it shows a frame."""
    load = start = 0
    for chip, count in stretches:
        load += sum(frame[start : start + 3 * count]) * chip._level_load + count * chip._idle_load
        start += 3 * count
    return load / _LOAD_PER_MA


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
        _level_load: int
        _idle_load: int
        _row: tuple[Any, ...]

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
        _trusted: bool = False,
    ) -> None:
        row: Any = (
            name,
            order,
            power_on,
            current_ma,
            idle_ma,
            reset_us,
            t0h_ns,
            t0l_ns,
            t1h_ns,
            t1l_ns,
            period_ns,
        )
        if not _trusted:  # a board that uses only the built-in chips never loads the checks
            from ._figures import checked_figures

            row = checked_figures(_FIELDS, row)
        # Loads are rounded up to a tenth of a milliamp, so a current limit errs on the safe side.
        row += (
            int(current_ma * 10 + 0.99),
            int((1 if idle_ma is None else idle_ma) * 10 + 0.99) * 255,
        )
        # One tuple takes less of a board's RAM than an attribute a figure. Only full builds of
        # CircuitPython 10 have a __setattr__ hook, and with it object's way round one.
        getattr(object, "__setattr__", setattr)(self, "_row", row)

    def replace(self, **changes: "Any") -> "Chip":
        """Return a chip like this one with some figures changed, such as ``order="GRB"``."""
        return Chip(**dict(zip(_FIELDS[:-2], self._row), **changes))

    def __getattr__(self, name: str) -> "Any":
        if name not in _FIELDS:
            raise AttributeError(name)
        return self._row[_FIELDS.index(name)]

    def __setattr__(self, name: str, value: object = None) -> None:
        raise AttributeError("a Chip is immutable: use replace()")

    __delattr__ = __setattr__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Chip) and self._row == other._row

    def __hash__(self) -> int:
        return hash(self._row)

    def __repr__(self) -> str:
        return f"<Chip {self.name}, {self.order}>"


#: The 5 mm YF923-F5. It powers up dark.
YF923_F5 = Chip(
    "YF923-F5",
    power_on=(0, 0, 0),
    current_ma=12,
    reset_us=200,
    t0h_ns=(245, 345),
    t0l_ns=(545, 645),
    t1h_ns=(545, 645),
    t1l_ns=(245, 345),
    _trusted=True,
)

#: Another name that the YF923-F5 is sold under.
F5_C = YF923_F5

#: The 5 mm WS2812D-F5-15MA-C1.
WS2812D_F5 = Chip(
    "WS2812D-F5",
    current_ma=15,
    reset_us=280,
    t0h_ns=(220, 380),
    t0l_ns=(750, 1000),
    t1h_ns=(750, 1000),
    t1l_ns=(220, 380),
    period_ns=(1100, 1400),
    _trusted=True,
)

#: The 5 mA top-view SMD pixel, which has no part number.
SMD_5MA = Chip(
    "SMD-5mA",
    current_ma=5,
    reset_us=200,
    t0h_ns=(150, 450),
    t0l_ns=(750, 1050),
    t1h_ns=(750, 1050),
    t1l_ns=(150, 450),
    period_ns=(650, 1850),
    _trusted=True,
)

#: The 5-24 V YX1903B driver for outside LEDs. It powers up white.
YX1903B = Chip(
    "YX1903B",
    power_on=(255, 255, 255),
    current_ma=17,
    idle_ma=0.7,
    reset_us=200,
    t0h_ns=(200, 400),
    t0l_ns=(800, 20000),
    t1h_ns=(800, 1000),
    t1l_ns=(200, 20000),
    period_ns=(1200, None),
    _trusted=True,
)
