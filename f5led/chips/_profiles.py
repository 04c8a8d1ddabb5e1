"""The currents and windows of the built-in chips."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

#: A chip's figures, in the order of its row. A built-in chip's row has only the first four.
FIELDS = (
    "name",
    "order",
    "power_on",
    "reset_us",
    "current_ma",
    "idle_ma",
    "t0h_ns",
    "t0l_ns",
    "t1h_ns",
    "t1l_ns",
    "period_ns",
)

_REST_OF_ROW = {
    "YF923-F5": (12, None, (245, 345), (545, 645), (545, 645), (245, 345), None),
    "WS2812D-F5": (15, None, (220, 380), (750, 1000), (750, 1000), (220, 380), (1100, 1400)),
    "SMD-5mA": (5, None, (150, 450), (750, 1050), (750, 1050), (150, 450), (650, 1850)),
    "YX1903B": (17, 0.7, (200, 400), (800, 20000), (800, 1000), (200, 20000), (1200, None)),
}


def figure(chip: "Any", name: str) -> "Any":
    """Return one figure of a chip, or for ``_figures`` all of them by name."""
    if name not in FIELDS and name != "_figures":
        raise AttributeError(name)
    row = chip._row
    if len(row) < len(FIELDS):
        row += _REST_OF_ROW[row[0]]
    return row[FIELDS.index(name)] if name in FIELDS else dict(zip(FIELDS, row))
